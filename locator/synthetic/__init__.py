"""The simulator behind the examples, the replay, the tests and the benchmarks.

``network`` lays out stations and ``sources`` puts earthquakes under them. ``picks`` gives what an analyst
would read of those, and ``records`` what the sensors would write, out of the shapes in ``signals``.
``source_records`` has the records on which depth, yield and screening are tried. ``scenes`` holds the
networks that a site offers as examples.

Times are the model's own, with none of the locator's corrections, so that they can check it.
"""
