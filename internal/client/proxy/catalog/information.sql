INSERT INTO schemata SELECT 'pdq', nspname FROM pg_namespace;
INSERT INTO tables SELECT 'pdq', 'public', relname, 'BASE TABLE' FROM pg_class;
INSERT INTO columns
    SELECT 'pdq', 'public', relname, attname, attnum, iif(attnotnull, 'NO', 'YES'), standard_name, typname, NULL, NULL, NULL, NULL
    FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid JOIN pg_type ON pg_type.oid = atttypid
    ORDER BY attrelid, attnum;

PRAGMA query_only = ON;
