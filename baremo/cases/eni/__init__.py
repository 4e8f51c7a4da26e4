"""The expediente in the format of the Esquema Nacional de Interoperabilidad (Ley 39/2015 art. 70.3)."""
