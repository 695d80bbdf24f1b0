/** Which files the package opens. A test holds this list against the Python readers. */

export const SAVED_FIT = "lotta";

const SUFFIXES = [
  ".csv",
  ".tsv",
  ".tab",
  ".txt",
  ".dat",
  ".xlsx",
  ".xlsm",
  ".xls",
  ".ods",
  ".dta",
  ".sav",
  ".zsav",
  ".sas7bdat",
  ".xpt",
  ".parquet",
  ".feather",
  ".arrow",
  ".rds",
  ".rdata",
  ".rda",
  ".gz",
  ".bz2",
  ".xz",
  ".zip",
  ".lotta",
];

export function isAnalysable(name: string): boolean {
  return SUFFIXES.some((suffix) => name.toLowerCase().endsWith(suffix));
}
