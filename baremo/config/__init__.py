import gc

# Large calculations make many objects and few cycles. At the default pace, collecting takes a quarter of their time.
gc.set_threshold(50_000, 2, 5)
