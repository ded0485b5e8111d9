"""The epochs of a labelled stretch, as the built programs export them."""

import csv

from product import Product

from encoder.arrays import EPOCH_SECONDS
from encoder.corpus import Stretch


def exported_rows(product: Product, stretch: Stretch) -> list[dict[str, str]]:
    """Import a stretch's file, and return the exported row of each epoch inside the stretch."""
    if (span := product.add(stretch.path)) is None:
        return []
    start, end = span
    table = product.home / f"{start}.csv"
    product.skill("export", "--start", start, "--end", end, "--format", "csv", "-o", table)
    first, last = start + stretch.start_s, start + stretch.end_s - EPOCH_SECONDS
    with table.open(newline="") as file:
        return [row for row in csv.DictReader(file) if first <= float(row["timestamp"]) <= last]
