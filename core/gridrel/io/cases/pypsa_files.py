"""The tables of a PyPSA network, from a folder of CSV files or from netCDF.

A component's `static` table has a row for each item, with its name first, and none if the network
lacks it. A `series` has a row for each snapshot, with its index first, and a column for some items.
"""

import re
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from gridrel.io.cases import hdf5
from gridrel.io.cases.case import MAX_PROFILE_VALUES
from gridrel.io.cases.folders import Columns, Folder, damaged

_SECONDS = {"days": 86400, "hours": 3600, "minutes": 60, "seconds": 1}


class CsvNetwork:
    def __init__(self, folder: Folder) -> None:
        self._folder, self.name = folder, folder.name
        self.version = "".join(self.static("network").texts("pypsa_version", "")[:1])

    def static(self, component: str) -> Columns:
        name = f"{component}.csv"
        return self._folder.table(name) if name in self._folder else Columns(name, {"": ()}, 0)

    def series(self, component: str, attribute: str) -> Columns | None:
        name = f"{component}-{attribute}.csv"
        return self._folder.series(name) if name in self._folder else None


class NetcdfNetwork:
    def __init__(self, file: Any, path: Path) -> None:
        self._file, self.name = file, str(path)
        self.version = hdf5.text(file.attrs.get("network_pypsa_version", ""))
        self._path, self._names = path, list(file)

    def static(self, component: str) -> Columns:
        index = next((name for name in (f"{component}_i", component) if name in self._names), None)
        columns = {"": self._array(index) if index else ()}
        for name in self._names if index else ():
            found = re.fullmatch(rf"{component}_(?!t_|i$)(.+)", name)
            if found and self._file[name].shape == (len(columns[""]),):
                columns[found[1]] = self._array(name)
        return Columns(f"{self.name}, {component}", columns, len(columns[""]))

    def series(self, component: str, attribute: str) -> Columns | None:
        name = f"{component}_t_{attribute}"
        if name not in self._names:
            return None
        values, items = self._array(name), self._array(f"{name}_i")
        columns = {"": self._array("snapshots"), **dict(zip(items, values.T, strict=True))}
        return Columns(f"{self.name}, {name}", columns, len(values))

    def _array(self, name: str) -> Any:
        dataset = self._file[name]
        hdf5.check_array(dataset, self._path, MAX_PROFILE_VALUES)
        values = dataset[:] if all(dataset.shape) else np.zeros(dataset.shape)
        if values.dtype.kind in "OSU":
            return [hdf5.text(value) for value in values]
        unit, since, origin = hdf5.text(dataset.attrs.get("units", "")).partition(" since ")
        if not since:
            return values
        if unit not in _SECONDS:
            raise damaged(self.name, f"counts its snapshots in {unit}")
        return np.datetime64(origin[:19], "s") + (values * _SECONDS[unit]).astype("m8[s]")


StoredNetwork: TypeAlias = CsvNetwork | NetcdfNetwork
