"""The toolbox entry, and its one setting."""

from pathlib import Path

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .command import SETTING
from .design_network import DesignNetwork
from .evaluate_routes import EvaluateRoutes
from .import_city import ImportCity


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "geotrans"

    def name(self) -> str:
        return "geotrans"

    def icon(self) -> QIcon:
        return QIcon(str(Path(__file__).with_name("icon.svg")))

    def load(self) -> bool:
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        title = "geotrans program (leave empty to look on PATH)"
        ProcessingConfig.addSetting(Setting(self.name(), SETTING, title, "", valuetype=Setting.FILE))
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(SETTING)

    def loadAlgorithms(self) -> None:
        for algorithm in (ImportCity, DesignNetwork, EvaluateRoutes):
            self.addAlgorithm(algorithm())
