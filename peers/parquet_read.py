"""Read a Parquet file with pandas and DuckDB, and print what each found as JSON, for a Go test to compare."""

import json
import sys

import duckdb
import pandas as pd


def read(path: str) -> dict[str, object]:
    """Give each library's columns, their types, and the rows. Times are Unix milliseconds."""
    frame = pd.read_parquet(path)
    database = duckdb.connect(config={"autoinstall_known_extensions": False})  # it would use the network
    table = database.read_parquet(path)
    rows = table.project("* REPLACE (epoch_ms(time_utc) AS time_utc)").fetchall()
    in_milliseconds = frame.assign(time_utc=frame["time_utc"].dt.as_unit("ms").astype("int64"))
    return {
        "pandas": {
            "columns": list(frame.columns),
            "types": [str(dtype) for dtype in frame.dtypes],
            "rows": json.loads(in_milliseconds.to_json(orient="records")),
        },
        "duckdb": {
            "columns": table.columns,
            "types": [str(dtype) for dtype in table.types],
            "rows": [dict(zip(table.columns, row, strict=True)) for row in rows],
        },
    }


if __name__ == "__main__":
    print(json.dumps(read(sys.argv[1])))
