"""A plan against today, by their timetables: what changes, who wins and who loses."""

from geotrans.appraisal.appraising import appraise
from geotrans.appraisal.coverage import residents_losing_stop
from geotrans.appraisal.travellers import Gains, Travellers

__all__ = ["Gains", "Travellers", "appraise", "residents_losing_stop"]
