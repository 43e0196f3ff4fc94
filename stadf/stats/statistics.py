"""Each statistic with its options bound, so that one calibration and one dating routine serve them all."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from stadf.stats.array_types import Floats, Ints
from stadf.stats.defaults import candidate_reaches, default_window
from stadf.stats.kernels import adf, batches, comparators, panels, profile, regression, tadf
from stadf.stats.validate.options import Kernel


class Retiming(NamedTuple):
    """What `kernels.profile.transform` returns."""

    eta: Floats
    days: Ints
    z: Floats
    chosen: int
    threshold: float
    variance: float


class Supremum(NamedTuple):
    """A statistic and the first and last observation of the window that attains it."""

    value: float
    start: int
    end: int
    retiming: Retiming | None = None


@dataclass(frozen=True)
class Statistic(ABC):
    size: int
    m: int
    lags: int

    @property
    @abstractmethod
    def name(self) -> str:
        """The name of its public function."""

    @property
    def has_default_options(self) -> bool:
        return self.lags == 0 and self.m == default_window(self.size)

    @property
    def first_end(self) -> int:
        return self.m

    @property
    def is_costly(self) -> bool:
        return False

    @abstractmethod
    def supremum(self, y: Floats) -> Supremum: ...

    @abstractmethod
    def rows(self, walks: Floats) -> Floats:
        """The statistic on each row."""

    @abstractmethod
    def path(self, y: Floats, ends: Ints) -> tuple[Floats, Ints]:
        """The best value among windows with each end, and its start, on the statistic's own clock."""

    def paths(self, walks: Floats, ends: Ints) -> Floats:
        """The path of each row."""
        return np.array([self.path(walk, ends)[0] for walk in walks])


@dataclass(frozen=True)
class Adf(Statistic):
    every_start: bool

    @property
    def name(self) -> str:
        return "gsadf" if self.every_start else "sadf"

    @property
    def first_end(self) -> int:
        return self.m + self.lags

    @property
    def is_costly(self) -> bool:
        return self.every_start and self.lags > 0

    def supremum(self, y: Floats) -> Supremum:
        if self.lags:
            return Supremum(*regression.lagged_sup(y, self.m, self.lags, self.every_start))
        return Supremum(*(adf.gsadf if self.every_start else adf.sadf)(y, self.m))

    def rows(self, walks: Floats) -> Floats:
        if self.lags:
            return batches.lagged_rows(walks, self.m, self.lags, self.every_start)
        return batches.adf_rows(walks, self.m, self.every_start)

    def path(self, y: Floats, ends: Ints) -> tuple[Floats, Ints]:
        return regression.adf_path(y, self.m, self.lags, ends, self.every_start)

    def paths(self, walks: Floats, ends: Ints) -> Floats:
        # The panels' kernel is about five times as quick for each end, but cannot skip any.
        if self.every_start and not self.lags and 5 * len(ends) > self.size:
            return panels.mean_adf_paths(walks.reshape(len(walks), 1, -1), self.m)[:, ends]
        return super().paths(walks, ends)


@dataclass(frozen=True)
class Retimed(Statistic, ABC):
    """A statistic of the time-transformed series."""

    kernel: Kernel
    bandwidth: float | None

    @property
    def has_default_options(self) -> bool:
        return self.kernel == "uniform" and self.bandwidth is None and super().has_default_options

    @property
    def is_costly(self) -> bool:
        return self.kernel == "gaussian"

    @property
    def _profile_options(self) -> tuple[Floats, bool, int]:
        return candidate_reaches(self.size, self.bandwidth), self.kernel == "gaussian", self.lags

    def retime(self, y: Floats) -> Retiming:
        return Retiming(*profile.transform(y, *self._profile_options))

    def all_rows(self, walks: Floats) -> Floats:
        return batches.tadf_rows(walks, self.m, *self._profile_options)


TadfName = Literal["stadf", "gstadf", "live_tadf"]


@dataclass(frozen=True)
class Tadf(Retimed):
    kind: TadfName

    @property
    def name(self) -> str:
        return self.kind

    def supremum(self, y: Floats) -> Supremum:
        retiming = self.retime(y)
        if self.kind == "gstadf":
            value, start, end = tadf.gstadf(retiming.z, self.m, -np.inf)
        else:
            value, start, end = (tadf.stadf if self.kind == "stadf" else tadf.live)(retiming.z, self.m)
        return Supremum(value, int(retiming.days[start]), int(retiming.days[end]), retiming)

    def rows(self, walks: Floats) -> Floats:
        return self.all_rows(walks)[("stadf", "gstadf", "live_tadf").index(self.kind), :]

    def path(self, y: Floats, ends: Ints) -> tuple[Floats, Ints]:
        z = self.retime(y).z
        if self.kind == "live_tadf":
            return tadf.live_path(z, self.m, ends)
        return tadf.tadf_path(z, self.m, ends, self.kind == "gstadf")


@dataclass(frozen=True)
class Corrected(Retimed):
    """The larger of STADF and GSTADF, each over its critical value. Its window is GSTADF's."""

    c_stadf: float
    c_gstadf: float

    @property
    def name(self) -> str:
        return "corrected_tadf"

    def supremum(self, y: Floats) -> Supremum:
        retiming = self.retime(y)
        double, start, end = tadf.gstadf(retiming.z, self.m, -np.inf)
        value = max(tadf.stadf(retiming.z, self.m)[0] / self.c_stadf, double / self.c_gstadf)
        return Supremum(value, int(retiming.days[start]), int(retiming.days[end]), retiming)

    def rows(self, walks: Floats) -> Floats:
        values = self.all_rows(walks)
        return np.maximum(values[0, :] / self.c_stadf, values[1, :] / self.c_gstadf)

    def path(self, y: Floats, ends: Ints) -> tuple[Floats, Ints]:
        z = self.retime(y).z
        single, _ = tadf.tadf_path(z, self.m, ends, False)
        double, starts = tadf.tadf_path(z, self.m, ends, True)
        return np.maximum(single / self.c_stadf, double / self.c_gstadf), starts


@dataclass(frozen=True)
class Sign(Statistic):
    every_start: bool

    @property
    def name(self) -> str:
        return "sign_gsadf" if self.every_start else "sign_sadf"

    def supremum(self, y: Floats) -> Supremum:
        return Supremum(*(comparators.sign_gsadf if self.every_start else comparators.sign_sadf)(y, self.m))

    def rows(self, walks: Floats) -> Floats:
        return batches.sign_rows(walks, self.m, self.every_start)

    def path(self, y: Floats, ends: Ints) -> tuple[Floats, Ints]:
        return comparators.sign_path(y, self.m, ends, self.every_start)


@dataclass(frozen=True)
class Bz(Statistic):
    """The weights are those of the observed sample, and stay fixed across draws."""

    weights: Floats

    @property
    def name(self) -> str:
        return "bz"

    def supremum(self, y: Floats) -> Supremum:
        return Supremum(*comparators.bz(y, self.weights, self.m))

    def rows(self, walks: Floats) -> Floats:
        return batches.bz_rows(walks, self.weights, self.m)

    def path(self, y: Floats, ends: Ints) -> tuple[Floats, Ints]:
        return comparators.bz_path(y, self.weights, ends), np.zeros_like(ends)


@dataclass(frozen=True)
class Union(Statistic):
    """The larger of SADF and `ratio` times another statistic whose windows start at 0."""

    other: Bz | Sign
    ratio: float

    @property
    def name(self) -> str:
        return "sbz" if isinstance(self.other, Bz) else "sign_union"

    @property
    def _sadf(self) -> Adf:
        return Adf(self.size, self.m, 0, False)

    def supremum(self, y: Floats) -> Supremum:
        other = self.other.supremum(y)
        return max(self._sadf.supremum(y), other._replace(value=other.value * self.ratio))

    def rows(self, walks: Floats) -> Floats:
        return np.maximum(self._sadf.rows(walks), self.other.rows(walks) * self.ratio)

    def path(self, y: Floats, ends: Ints) -> tuple[Floats, Ints]:
        values, starts = self._sadf.path(y, ends)
        return np.maximum(values, self.other.path(y, ends)[0] * self.ratio), starts
