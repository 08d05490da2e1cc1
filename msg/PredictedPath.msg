# Among the paths of one object.
float64 probability

# In order of time. The steps need not be even.
PredictedPose[] poses
