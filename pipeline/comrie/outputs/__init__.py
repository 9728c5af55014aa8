"""Files for programs: Parquet, the Data Package and the findings."""
