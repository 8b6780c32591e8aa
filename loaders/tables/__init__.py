"""The tolerant table reader: from text, xlsx or Parquet to columns, numbers and dates."""
