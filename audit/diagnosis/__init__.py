"""Why a set is as it is: a model of each plant, its losses, and findings."""
