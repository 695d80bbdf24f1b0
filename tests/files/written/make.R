# Writes these fixtures with R, haven and LibreOffice themselves. The rows are made up.
library(haven)
n <- 30
rows <- data.frame(x = 1:n, t = as.integer(1:n %% 3 == 0), y = 40 + (1:n * 7) %% 11 / 4)
day <- as.Date("2020-01-01") + 0:(n - 1)

rich <- rows
rich$factor <- factor(c(NA, ifelse(rows$t == 1, "Yes", "No")[-1]))
rich$logical <- c(NA, (rows$t == 1)[-1])
rich$town <- ifelse(rows$t == 1, "Malmö", NA)
rich$date <- day
rich$zoned <- as.POSIXct("2021-03-20 12:00", tz = "Europe/Amsterdam") + 86400 * 0:(n - 1)
rich$parts <- as.POSIXlt(rich$zoned)
rich$unzoned <- .POSIXct(86400 * (18628 + 0:(n - 1)) + 5 * 3600, tz = "")
rich$weeks <- as.difftime(1:n, units = "weeks")
rich$big <- bit64::as.integer64("9007199254740992") + c(NA, 2:n)
rich$coded <- labelled(rows$t + 1, c(No = 1, Yes = 2, Refused = tagged_na("a")))
rich$listed <- labelled_spss(c(-99, rows$y[-1]), c(Refused = -99), na_values = -99)
rich$ranged <- labelled_spss(c(-95, rows$y[-1]), na_range = c(-100, -90))
rich$scaled <- scale(rows$y, center = 40, scale = 2)
rich$matrix <- cbind(rows$x, rows$y)
rich$list <- as.list(1:n)
rich$inner <- data.frame(a = rows$x)
saveRDS(rich, "rich.rds")
saveRDS(setNames(rows[c(1:3, 3)], c("x", "t", "y", "y")), "twice.rds")
saveRDS(data.frame(x = 1:2e9), "endless.rds", compress = FALSE)

lookup <- data.frame(code = 1:3)
model <- lm(y ~ x, rows)
save(rows, lookup, model, file = "workspace.RData", compress = "xz")
write.table(rows, "table.txt")
suppressWarnings(write_sas(cbind(rows, date = day), "haven.sas7bdat"))

write.csv(cbind(rows, date = day), "calc.csv", row.names = FALSE)
for (kind in c("ods", "xls")) {
  system2("soffice", c("--headless", "--convert-to", kind, "calc.csv"), env = "LD_LIBRARY_PATH=")
}
unlink("calc.csv")

# LibreOffice takes these for dates and durations, and works out the formulas.
writeLines(c(
  "born,stay,error",
  "1890-01-01,06:00:00,=1/0",
  "1899-12-01,30:00:00,=SQRT(-1)",
  "2020-01-01,-06:00:00,=NA()",
  "2020-01-02,100:30:00,2.5"
), "times.csv")
for (kind in c("ods", "xls", "xlsx")) {
  special <- "--infilter=CSV:44,34,76,1,,1033,false,true,false,false,false,-1,true"
  system2("soffice", c("--headless", special, "--convert-to", kind, "times.csv"), env = "LD_LIBRARY_PATH=")
}
unlink("times.csv")
