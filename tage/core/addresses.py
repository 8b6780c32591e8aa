"""The addresses that `fetch` takes as options, apart so that `--help` need not import clients."""

HUBEAU_URL = "https://hubeau.eaufrance.fr/api/v2/hydrometrie"
OPEN_METEO_URL = "https://archive-api.open-meteo.com/v1/archive"
