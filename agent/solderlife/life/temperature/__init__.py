"""From temperatures to the life of a joint.

path (screened, and cut into cycles/) → joint (creep from model/, damage from fatigue/)
"""

#: Here, so that a command can name it without loading onnxruntime.
DEFAULT_MODEL = "r1206-sac305"
