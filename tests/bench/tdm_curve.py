"""Reads lines of Eb/N0, errors and bits; prints each beside theory, and plots them in the SVG file named."""

import math
import sys

LEFT, RIGHT, TOP, BOTTOM = 70, 620, 20, 350
LEAST_DB, MOST_DB, DECADES = 1, 11, 6


def theory(db):
    """Coherent QPSK with differential coding."""
    p = math.erfc(10 ** (db / 20)) / 2
    return 2 * p * (1 - p)


def loss_db(db, rate):
    return db - min((step / 100 for step in range(-500, 1500)), key=lambda x: abs(math.log(theory(x) / rate)))


def place(db, rate):
    x = LEFT + (RIGHT - LEFT) * (db - LEAST_DB) / (MOST_DB - LEAST_DB)
    return round(x, 1), round(TOP - (BOTTOM - TOP) * math.log10(rate) / DECADES, 1)


def text(x, y, words, more='text-anchor="middle"'):
    return f'<text x="{x}" y="{y}" {more}>{words}</text>'


def curve(shift_db, style):
    dbs = (step / 10 for step in range(10 * LEAST_DB, 10 * MOST_DB + 1))
    places = (place(db, theory(db - shift_db)) for db in dbs if theory(db - shift_db) >= 10**-DECADES)
    return f'<polyline points="{" ".join(f"{x},{y}" for x, y in places)}" fill="none" {style}/>'


def plot(points):
    yield '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 400" font-family="sans-serif" font-size="13">'
    yield '<rect width="640" height="400" fill="#fff"/>'
    for db in range(LEAST_DB, MOST_DB + 1):
        x = place(db, 1)[0]
        yield f'<path d="M{x} {TOP}V{BOTTOM}" stroke="#ddd"/>' + text(x, BOTTOM + 18, db)
    for decade in range(DECADES + 1):
        y = place(0, 10**-decade)[1]
        label = f'10<tspan dy="-5" font-size="10">−{decade}</tspan>' if decade else "1"
        yield f'<path d="M{LEFT} {y}H{RIGHT}" stroke="#ddd"/>' + text(LEFT - 34, y + 4, label, "")
    yield text((LEFT + RIGHT) / 2, 390, "Eb/N0 (dB)")
    yield text(-(TOP + BOTTOM) / 2, 20, "Bit error rate", 'text-anchor="middle" transform="rotate(-90)"')

    yield '<rect x="90" y="255" width="250" height="78" fill="#fff" stroke="#ddd"/>'
    for y, shift_db, label, style in (
        (294, 0, "Theory for the modem", 'stroke="#1f5fa8" stroke-width="1.5"'),
        (316, 1.5, "Theory, 1.5 dB worse", 'stroke="#777" stroke-dasharray="5 4"'),
    ):
        yield curve(shift_db, style) + f'<path d="M100 {y}h30" {style}/>' + text(140, y + 4, label, "")
    yield text(140, 276, "Measured", "")
    for x, y in [(115, 272)] + [place(db, rate) for db, rate in points]:
        yield f'<circle cx="{x}" cy="{y}" r="4" fill="#d1495b"/>'
    yield "</svg>"


def main():
    points = []
    print("Eb/N0    errors       bits  measured    theory  loss (dB)")
    for line in sys.stdin:
        db, errors, bits = map(int, line.split())
        rate = max(errors, 1) / bits
        points.append((db, rate))
        print(f"{db:5} {errors:9} {bits:10} {rate:9.2e} {theory(db):9.2e} {loss_db(db, rate):10.2f}")
    with open(sys.argv[1], "w", encoding="utf-8") as file:
        file.write("\n".join(plot(points)) + "\n")


main()
