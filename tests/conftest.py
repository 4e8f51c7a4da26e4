from hypothesis import settings as hypothesis_settings

hypothesis_settings.register_profile("baremo", derandomize=True, max_examples=60, deadline=None, database=None)
hypothesis_settings.load_profile("baremo")
