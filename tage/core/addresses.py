"""Default addresses of `fetch`. They are kept here so that `--help` need not import the clients."""

HUBEAU_URL = "https://hubeau.eaufrance.fr/api/v2/hydrometrie"
OPEN_METEO_URL = "https://archive-api.open-meteo.com/v1/archive"
