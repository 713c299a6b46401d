from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=80, database=None)
settings.register_profile("quick", settings.get_profile("seeded"), max_examples=5)
settings.load_profile("seeded")
