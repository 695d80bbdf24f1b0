"""Every format and saved form, under the name of its file."""

import pandas as pd
import pyreadstat
import rdata


def write_text(transform=str, encoding="utf-8", **options):
    def write(rows, path):
        text = transform(rows.assign(note="café").to_csv(**{"index": False} | options))
        path.write_bytes(text.encode(encoding))

    return write


def write_titled_workbook(rows, path):
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["A", "B"], "Text": ["c", "d"]}).to_excel(book, sheet_name="Notes")
        rows.to_excel(book, sheet_name="Rows", index=False, startrow=3, startcol=1)
        book.sheets["Rows"]["A1"] = "Our study"


WRITERS = {
    "plain.csv": write_text(),
    "index.csv": write_text(index=True),
    "marked.csv": write_text(encoding="utf-8-sig"),
    "wide.txt": write_text(encoding="utf-16", sep="\t"),
    "unmarked.tsv": write_text(encoding="utf-16-le", sep="\t"),
    "windows.csv": write_text(encoding="cp1252", lineterminator="\r\n"),
    "european.CSV": write_text(sep=";", decimal=","),
    "quoted.csv": write_text(decimal=",", quoting=1),
    "title.csv": write_text("Our study, 2021\nExported today\n\n{}".format),
    "padded title.csv": write_text("Our study;;;\n;;;\n{}".format, sep=";"),
    "hint.csv": write_text("sep=;\n{}".format, sep=";"),
    "blank.csv": write_text(lambda text: text.replace("\n", ",,\n\n") + ",,,,,\n"),
    "spaces.csv": write_text(lambda text: text.replace(",", " , ")),
    "capitals.csv": write_text(str.upper),
    "book.xlsx": lambda rows, path: rows.to_excel(path, index=False),
    "titled.xlsx": write_titled_workbook,
    "stata.dta": lambda rows, path: rows.to_stata(path, write_index=False),
    "spss.sav": lambda rows, path: pyreadstat.write_sav(rows, str(path)),
    "sas.xpt": lambda rows, path: pyreadstat.write_xport(rows, str(path)),
    "arrow.parquet": lambda rows, path: rows.to_parquet(path),
    "arrow.feather": lambda rows, path: rows.to_feather(path),
    "calc.ods": lambda rows, path: rows.to_excel(path, index=False),
    "tabbed.xls": write_text(sep="\t"),
    "spaced.dat": write_text(sep=" ", na_rep="."),
    **dict.fromkeys(
        ["packed.csv.gz", "packed.csv.bz2", "packed.tsv.xz", "packed.zip"],
        lambda rows, path: rows.to_csv(path, index=False),
    ),
    "r.RData": lambda rows, path: rdata.write_rda(path, {"rows": rows}),
    "r.rds": lambda rows, path: rdata.write_rds(path, rows),
}
