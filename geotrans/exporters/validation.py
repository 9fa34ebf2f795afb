"""The summary's `validation`: modelled boardings against counted ones."""

from typing import Any

from geotrans.model.counts import Comparison, Validation


def summarise_validation(validation: Validation | None) -> dict[str, Any] | None:
    if validation is None:
        return None
    return {
        "counts": validation.counts,
        "folds": validation.folds,
        "unfitted_trip_km": validation.unfitted_trip_km,
        "fitted_trip_km": validation.fitted_trip_km,
        "by_route": _compared(validation.by_route),
        "by_area": _compared(validation.by_area),
        "by_stop": _compared(validation.by_stop),
    }


def _compared(comparison: Comparison | None) -> dict[str, Any] | None:
    if comparison is None:
        return None
    columns = {
        name: getattr(comparison, name) for name in ("counted", "unfitted", "fitted", "cross_validated")
    }
    return {
        "unfitted": comparison.unfitted_agreement,
        "fitted": comparison.fitted_agreement,
        "cross_validated": comparison.cross_validated_agreement,
        "totals": {
            key: None if values is None else round(values.sum(), 1) for key, values in columns.items()
        },
        "boardings": [
            {"name": name}
            | {key: None if values is None else round(values[row], 1) for key, values in columns.items()}
            for row, name in enumerate(comparison.names)
        ],
    }
