"""The links that new routes may use, as a graph for SciPy."""

import numpy as np
from scipy.sparse import csr_array

from geotrans.model import Network


def two_way_minutes(network: Network) -> csr_array:
    """The minutes of each link whose opposite exists, by the stops at its ends."""
    links, count = network.links, len(network.stops)
    two_way = np.array([(head, tail) in links.index for tail, head in links.index], np.bool_)
    return csr_array((links.minutes[two_way], tuple(links.ends[two_way].T)), shape=(count, count))
