"""Run in an instance: prints its columns, keys, indexes and constraints, sorted."""

from django.db import connection


def describe():
    with connection.cursor() as cursor:
        for table in sorted(connection.introspection.table_names()):
            for column in sorted(connection.introspection.get_table_description(cursor, table)):
                print(table, column.name, column.type_code, column.display_size, column.null_ok)
            found = connection.introspection.get_constraints(cursor, table)
            checks = [name for name, kind in found.items() if kind["check"] and "unnamed" not in name]
            shapes = [f"{kind['columns']} {kind['unique']} {kind['foreign_key']}" for kind in found.values()]
            print(table, sorted(name for name in checks if not name.endswith("_check")), sorted(shapes))
