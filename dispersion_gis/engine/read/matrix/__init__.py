"""Read the table of times or lengths that a routing tool wrote, and match it to the layers.

``reading.read_matrix`` does the steps in order:

1. ``table`` holds the cells, as a front has read them.
2. ``forms`` finds the origin and the destination of each pair, in a long or a square table.
3. ``matching`` finds the places that the ids mean. ``ids`` compares one attribute with them.
4. ``titles`` picks the column of amounts and its unit, and ``cells`` reads its numbers.
5. ``travel`` makes the arrays that a plan uses, and ``plausibility`` compares them with the map.
"""
