"""The invented organisations. Each has one account, named after its part and not after a person."""

from dataclasses import dataclass

from core.models import Role

PASSWORD = "firmcap-demo"  # noqa: S105  (public, and refused in production)


@dataclass(frozen=True)
class Party:
    key: str
    name: str
    country: str
    roles: tuple[Role, ...]
    part: str = ""  # given for those whose sign-in is shown

    @property
    def email(self) -> str:
        return f"{self.key}@demo.example"


_PROVIDER = (Role.PROVIDER,)
CAST = (
    Party("provider", "Demo Peuplier Énergie", "FR", _PROVIDER, "Capacity provider, in France"),
    Party("provider-ie", "Demo Alder Power", "IE", _PROVIDER, "Capacity provider, in Ireland"),
    Party(
        "tso-fr",
        "Demo French Grid",
        "FR",
        (Role.TSO, Role.OPERATOR),
        "TSO of France, and operator of its mechanism",
    ),
    Party(
        "tso",
        "Demo Irish Grid",
        "IE",
        (Role.TSO,),
        "TSO of Ireland, which sets the SEM's entry capacity",
    ),
    Party("operator", "Demo SEM Operator", "IE", (Role.OPERATOR,), "CM operator of the SEM"),
    Party(
        "rcc", "Demo Coordination Centre", "BE", (Role.RCC,), "Regional coordination centre (RCC)"
    ),
    Party("nra", "Demo Irish Regulator", "IE", (Role.NRA,), "Regulator (NRA) of Ireland"),
    Party("nra-fr", "Demo French Regulator", "FR", (Role.NRA,), "Regulator (NRA) of France"),
    Party("acer", "Demo European Agency", "SI", (Role.ACER,), "ACER, the regulators' agency"),
    Party("registry", "Demo Registry Office", "BE", (Role.REGISTRY,), "Registry operator"),
    Party("bsp", "Demo Granskog Balans", "SE", (Role.BSP,), "Balancing service provider"),
    Party(
        "tso-se",
        "Demo Swedish Grid",
        "SE",
        (Role.TSO,),
        "TSO of Sweden, and operator of the aFRR market",
    ),
    Party("nra-se", "Demo Swedish Regulator", "SE", (Role.NRA,), "Regulator (NRA) of Sweden"),
    Party("tso-no", "Demo Norwegian Grid", "NO", (Role.TSO,)),
    Party("tso-fi", "Demo Finnish Grid", "FI", (Role.TSO,)),
    Party("tso-dk", "Demo Danish Grid", "DK", (Role.TSO,)),
    Party("bsp-fjell", "Demo Fjellbjørk Kraft", "NO", (Role.BSP,)),
    Party("bsp-alv", "Demo Älvpil Vattenkraft", "SE", (Role.BSP,)),
    Party("bsp-koivu", "Demo Koivu Reservi", "FI", (Role.BSP,)),
    Party("bsp-desk", "Demo Reserve Trading Desk", "DK", (Role.BSP,)),
    Party("tso-ni", "Demo Northern Irish Grid", "XI", (Role.TSO,)),
    Party("tso-gb", "Demo British Grid", "GB", (Role.TSO, Role.OPERATOR)),
    Party("nra-ni", "Demo Northern Irish Regulator", "XI", (Role.NRA,)),
    Party("nra-gb", "Demo British Regulator", "GB", (Role.NRA,)),
    Party("birch", "Demo Birch Generation", "IE", _PROVIDER),
    Party("hazel", "Demo Hazel Storage", "IE", _PROVIDER),
    Party("rowan", "Demo Rowan Flexibility", "IE", _PROVIDER),
    Party("willow", "Demo Willow Energy", "XI", _PROVIDER),
    Party("yew", "Demo Yew Peakers", "XI", _PROVIDER),
    Party("tilleul", "Demo Tilleul Hydro", "FR", _PROVIDER),
    Party("erable", "Demo Érable Stockage", "FR", _PROVIDER),
    Party("elm", "Demo Elm Power", "GB", _PROVIDER),
    Party("larch", "Demo Larch Reserve", "GB", _PROVIDER),
    Party("holly", "Demo Holly Batteries", "GB", _PROVIDER),
)
SIGN_INS = tuple(party for party in CAST if party.part)
