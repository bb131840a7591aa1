"""The type of each keyword. `tests/checks/python.sh --update` writes this from the flags."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, SupportsIndex, TypedDict

from numpy.typing import ArrayLike

from ._files import StrPath

# fmt: off


class GenerateKeywords(TypedDict, total=False):
    symmetry: Literal["threefold", "fourfold", "sixfold", "terraced"] | None
    slope: float | None
    gradients: str | ArrayLike | None
    miller: str | ArrayLike | None
    substrate: str | None
    crystal: Literal["cubic", "hexagonal"] | None
    c_over_a: float | None
    miscut: float | None
    miscut_direction: str | None
    max_slope: float | None
    start: Literal["pyramids", "pits", "mix", "lattice", "hillocks", "etch-pits"] | None
    perturbation: float | None
    facets: int | None
    count: int | None
    size: str | ArrayLike | None
    seed: int | None
    quiet: bool | None
    threads: int | None


class SimulateKeywords(TypedDict, total=False):
    until_time: float | None
    until_fraction: float | None
    time_unit: str | None
    law: StrPath | Callable[..., ArrayLike] | None
    law_param: Mapping[str, object] | None
    policy: StrPath | Callable[..., SupportsIndex] | None
    policy_param: Mapping[str, object] | None
    nucleation_rate: float | None
    nucleus: Literal["hillock", "pit"] | None
    scheme: Literal["localized", "event-to-event", "late-correction"] | None
    dt: float | None
    accuracy: float | None
    frames: int | None
    seed: int | None
    event_log: bool | None
    checkpoint_every: float | None
    resume: bool | None
    quiet: bool | None
    threads: int | None


class ConvergeKeywords(TypedDict, total=False):
    until_time: float | None
    until_fraction: float | None
    time_unit: str | None
    law: StrPath | Callable[..., ArrayLike] | None
    law_param: Mapping[str, object] | None
    policy: StrPath | Callable[..., SupportsIndex] | None
    policy_param: Mapping[str, object] | None
    nucleation_rate: float | None
    nucleus: Literal["hillock", "pit"] | None
    scheme: Literal["localized", "event-to-event", "late-correction"] | None
    dt: float | None
    accuracy: float | None
    seed: int | None
    tolerance: float | None
    quiet: bool | None
    threads: int | None


class AnalyzeKeywords(TypedDict, total=False):
    from_fraction: float | None
    to_fraction: float | None
    from_time: float | None
    to_time: float | None
    from_frame: int | None
    to_frame: int | None
    group: str | Sequence[str] | None
    fit: Literal["exponential", "power", "shifted-power"] | None
    grid: int | None
    skip: Literal["facets", "edges", "hills"] | Sequence[Literal["facets", "edges", "hills"]] | None
    quiet: bool | None
    threads: int | None


class RenderKeywords(TypedDict, total=False):
    plot: Literal["surface", "oblique", "grid", "animation", "area", "perimeter", "area-by-sides", "perimeter-by-sides", "edge-length", "band-width", "mean-height", "sides", "orientation", "lewis", "aboav-weaire", "neighbour-area", "height-correlation", "structure-factor", "coarsening", "roughness", "event-rate", "side-variance", "neighbour-correlation", "scaling", "hill-height", "hill-area", "hill-volume", "hill-spacing", "pit-depth", "pit-area", "pit-volume", "pit-spacing", "family-share"] | None
    title: str | None
    label: str | Sequence[str] | None
    labels: str | Sequence[str] | None
    frame: int | Sequence[int] | None
    snapshots: int | None
    save_data: bool | None
    width: float | None
    height: float | None
    dpi: int | None
    font_size: float | None
    columns: int | None
    legend: Literal["auto", "above", "none"] | None
    x_label: str | None
    y_label: str | None
    x_range: str | ArrayLike | None
    y_range: str | ArrayLike | None
    x_scale: Literal["linear", "log"] | None
    y_scale: Literal["linear", "log"] | None
    bins: int | None
    real_units: bool | None
    overlay: Literal["groups", "times"] | None
    series: str | Sequence[str] | None
    fit: Literal["gamma", "log-normal", "weibull"] | Sequence[Literal["gamma", "log-normal", "weibull"]] | None
    compare: StrPath | Sequence[StrPath] | None
    compare_columns: str | Sequence[str] | None
    compare_column: str | Sequence[str] | None
    compare_label: str | Sequence[str] | None
    compare_labels: str | Sequence[str] | None
    colour: Literal["orientation", "height", "sides"] | None
    color: Literal["orientation", "height", "sides"] | None
    edges: Literal["auto", "on", "off"] | None
    window: str | ArrayLike | None
    height_range: str | ArrayLike | None
    elevation: float | None
    azimuth: float | None
    vector_limit: int | None
    fps: float | None
    quiet: bool | None
    threads: int | None


class ConvertKeywords(TypedDict, total=False):
    frame: int | None
    resolution: int | None
    tile: bool | None
    solid: bool | None
    thickness: float | None
    width: str | ArrayLike | None
    depth: str | ArrayLike | None
    unit: str | None
    z_unit: str | None
    row_order: Literal["top-first", "bottom-first"] | None
    shape: str | ArrayLike | None
    channel: str | ArrayLike | None
    symmetry: Literal["threefold", "fourfold", "sixfold", "terraced"] | None
    slope: float | None
    gradients: str | ArrayLike | None
    miller: str | ArrayLike | None
    substrate: str | None
    crystal: Literal["cubic", "hexagonal"] | None
    c_over_a: float | None
    miscut: float | None
    miscut_direction: str | None
    max_slope: float | None
    level: Literal["auto", "mean", "none", "plane"] | None
    detail: float | None
    figure: Literal["png", "svg", "pdf", "none"] | None
    quiet: bool | None
    threads: int | None


class RunKeywords(TypedDict, total=False):
    out: StrPath | None
    dry_run: bool | None
    executor: Literal["local", "slurm"] | None
    jobs: int | None
    wait: bool | None
    quiet: bool | None
    threads: int | None
