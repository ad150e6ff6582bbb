"""The choices that shape a map and its clusters. Light enough for `stridemap --help`."""

from dataclasses import dataclass
from enum import StrEnum

from stridemap.core.errors import StridemapError


class Method(StrEnum):
    AUTO = "auto"
    PUBLISHED = "published"  # Jamieson et al. 2023


class Layout(StrEnum):
    TSNE = "tsne"
    UMAP = "umap"
    PCA = "pca"


@dataclass(frozen=True)
class MapOptions:
    """Changing one of these means a new map."""

    method: Method = Method.AUTO
    layout: Layout = Layout.TSNE
    seed: int = 1

    def __post_init__(self) -> None:
        if self.method == Method.PUBLISHED and self.layout != Layout.TSNE:
            raise StridemapError("The published method measures distances on a t-SNE map, and needs one.")
        if not 0 <= self.seed < 2**32:
            raise StridemapError(f"The seed must be between 0 and {2**32 - 1}.")


@dataclass(frozen=True)
class ClusterSettings:
    """Changing one of these only recolours the map. The first three are `auto`'s, the rest the paper's."""

    certainty: float = 0.8  # a flight of stairs needs one window this sure
    shortest_flight_s: float = 4.0
    split_share: float = 0.05  # a cluster is split if that explains this share of all the variation
    eps: float = 3.0
    min_points: int = 15


DEFAULT_OPTIONS = MapOptions()
DEFAULT_SETTINGS = ClusterSettings()
