"""Lines and rows of text: plain, CSV and TSV, CTM, STM, Rev NLP and cut lists."""
