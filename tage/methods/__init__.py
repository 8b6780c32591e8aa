"""The five methods. Each fills tables, renders nothing, and imports none of the others."""
