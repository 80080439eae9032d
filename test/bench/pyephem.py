"""Times PyEphem's pass search over a three-line TLE file. Prints the objects, the passes and the seconds."""

import sys
import time

import ephem

path, start, latitude, longitude, altitude = sys.argv[1:]
with open(path) as file:
    lines = [line.rstrip() for line in file if line.strip()]

began = time.perf_counter()
site = ephem.Observer()
site.lat, site.lon, site.elevation, site.pressure = latitude, longitude, float(altitude), 0
end = ephem.Date(start) + 1
passes = 0
for index in range(0, len(lines), 3):
    body = ephem.readtle(*lines[index : index + 3])
    site.date = start
    try:
        while True:
            rise, _, _, _, setting, _ = site.next_pass(body)
            if rise is None or setting is None or rise > end:
                break
            passes += 1
            site.date = max(setting, site.date) + ephem.minute
    except (ValueError, RuntimeError):
        pass  # It never rises or never sets.
print(len(lines) // 3, passes, time.perf_counter() - began)
