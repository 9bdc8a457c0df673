# For ns-3's test.py: each example, whether to run it, and whether to run it under valgrind.
cpp_examples = [
    ("omr-minimal", "True", "False"),
    ("omr-reference", "True", "False"),
    ("omr-mobility", "True", "False"),
    ("omr-jammer", "True", "False"),
    ("omr-two-packets", "True", "False"),
    ("omr-udp", "True", "False"),
    ("omr-lifetime", "True", "False"),
    ("omr-coexistence", "True", "False"),
    ("omr-fading", "True", "False"),
    ("omr-movement-trace", "True", "False"),
]

python_examples = []
