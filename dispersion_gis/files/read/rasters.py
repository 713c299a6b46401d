"""Open a raster of demand with rasterio."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from zipfile import ZipFile, is_zipfile

import numpy as np
import pyproj

from ...engine.read.raster import RASTER_SUFFIXES, Raster, Window
from ...solvers.arrays import Array
from ...solvers.errors import InputError
from .. import gdal_paths
from .containers import READ_INSIDE_ARCHIVE
from .file_options import ReadingRequest
from .pyproj_crs import PyprojCrs, stated_crs_of
from .reading_errors import as_input_errors

# A workbook is not among these, because GHSL puts one with its metadata beside each raster.
OTHER_DATA = (*READ_INSIDE_ARCHIVE, ".csv", ".parquet", ".kml")
TELLING_BYTES = 1000  # at the start of a file
CACHE_MEGABYTES = 256  # by default, GDAL would fill a twentieth of the machine's memory


def raster_path(given: Any) -> Path | None:
    """Return the path if an input is a raster, or a zip file of one. Otherwise return None."""
    if not isinstance(given, (str, os.PathLike)):
        return None
    path = Path(given).expanduser()
    if path.suffix.lower() in RASTER_SUFFIXES or _is_mosaic(path) or _zipped_raster(path):
        return path.absolute()
    return None


def _is_mosaic(path: Path) -> bool:
    """Return whether a file is a virtual raster. Files of features may end in .vrt too."""
    if path.suffix.lower() != ".vrt" or not path.is_file():
        return False
    with as_input_errors(str(path)), path.open("rb") as file:
        return b"<VRTDataset" in file.read(TELLING_BYTES)


def _zipped_raster(path: Path) -> str | None:
    """Return the name of the one raster in a zip file that holds no other data, or else None."""
    if path.suffix.lower() != ".zip" or not is_zipfile(path):
        return None
    with as_input_errors(str(path)), ZipFile(path) as archive:
        members = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
    rasters = [name for name in members if name.lower().endswith(RASTER_SUFFIXES)]
    has_other_data = any(name.lower().endswith(OTHER_DATA) for name in members)
    return rasters[0] if len(rasters) == 1 and not has_other_data else None


@contextmanager
def opened_raster(path: Path, request: ReadingRequest) -> Iterator[Raster]:
    """Yield the raster, whose cells can be read until the block ends."""
    import rasterio  # slow to import, and seldom needed

    _check_request(path, request)
    member = _zipped_raster(path)
    with gdal_paths.for_reading(path) as usable_path, rasterio.Env(GDAL_CACHEMAX=CACHE_MEGABYTES):
        source = usable_path if member is None else f"/vsizip/{{{usable_path}}}/{member}"
        with _as_raster_errors(path), warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            dataset = rasterio.open(source)
        with dataset:
            raster = _raster_of(dataset, path, request)
            yield raster
    raster.read = _read_closed  # a plan that kept the dataset could not be pickled


def _read_closed(_band: int, _window: Window) -> Array:
    raise ValueError("The raster has been closed.")


def _check_request(path: Path, request: ReadingRequest) -> None:
    """Refuse a missing file, and the options that only a layer of features can follow."""
    if not path.exists():
        raise InputError(f"The file {path} ({request.noun}) does not exist.", "Check the path.")
    for setting, value in (("layer", request.layer), ("where", request.where)):
        if value is not None:
            raise InputError(
                f"{request.option(setting)} does not apply to the raster {path.name}.",
                "Leave it out. [[demand_field]] picks a band.",
            )


def _raster_of(dataset: Any, path: Path, request: ReadingRequest) -> Raster:
    """Return an open dataset in the engine's form."""
    if not dataset.count:
        raise InputError(
            f"{path.name} holds several rasters, or none.", "Save the one you need as a GeoTIFF."
        )
    if dataset.transform.is_identity or dataset.transform.is_degenerate:
        raise InputError(
            f"{path.name} does not say where its cells lie.",
            "Give a GeoTIFF, or put its world file beside it.",
        )
    crs = stated_crs_of(request)
    if crs is None and dataset.crs:
        crs = pyproj.CRS(dataset.crs.to_wkt())
    return Raster(
        name=path.name,
        file_name=Path(dataset.name).name,
        has_bytes=dataset.dtypes[0] == "uint8",
        width=dataset.width,
        height=dataset.height,
        transform=np.array(dataset.transform[:6]).reshape(2, 3),
        band_names=[name or "" for name in dataset.descriptions],
        read=partial(_read_window, dataset, path),
        noun=request.noun,
        crs=None if crs is None else PyprojCrs(crs),
        crs_remedy=f"Give the true CRS with {request.option('crs')}.",
    )


def _read_window(dataset: Any, path: Path, band: int, window: Window) -> Array:
    """Return the values in a window, with the band's scale applied, and with NaN for no data."""
    rows = (window.row, window.row + window.height)
    columns = (window.column, window.column + window.width)
    with _as_raster_errors(path):
        stored = dataset.read(band + 1, window=(rows, columns), masked=True)
    values = stored.astype(np.float64).filled(np.nan)
    return values * dataset.scales[band] + dataset.offsets[band]


@contextmanager
def _as_raster_errors(path: Path) -> Iterator[None]:
    """Turn rasterio's errors into an InputError that names the file."""
    from rasterio.errors import RasterioError

    try:
        yield
    except (RasterioError, OSError) as error:
        reason = str(error.__cause__ or error).rstrip(".")
        raise InputError(
            f"The raster {path} cannot be read. GDAL says: {reason}.",
            "It may be damaged or incomplete: download or save it again.",
        ) from None
