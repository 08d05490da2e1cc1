# A track with what a planner needs besides. Everything is in the frame of its ObjectArray.

Track track

# The class to act on. It changes only once another is clearly likelier.
string class_name

# Of every class; they add up to 1. Later versions may add classes: take an unfamiliar one as unknown.
NamedValue[] class_probabilities

# The probability that it is an object, and still there.
float64 existence

# Where it may go, the likeliest first. None for an object that is not moving.
PredictedPath[] paths

# Room for what later versions estimate. Ignore names that you do not know.
NamedValue[] attributes
