-- The part of PostgreSQL's catalog that lists tables and columns, in SQLite.
ATTACH ':memory:' AS pg_catalog;
ATTACH ':memory:' AS information_schema;

CREATE TABLE pg_catalog.pg_settings (name TEXT, setting TEXT);

CREATE TABLE pg_catalog.pg_namespace (oid INTEGER, nspname TEXT, nspowner INTEGER DEFAULT 10);
INSERT INTO pg_namespace (oid, nspname) VALUES (11, 'pg_catalog'), (2200, 'public');

CREATE TABLE pg_catalog.pg_database (
    oid INTEGER, datname TEXT, datdba INTEGER DEFAULT 10, encoding INTEGER DEFAULT 6, datcollate TEXT DEFAULT 'C',
    datctype TEXT DEFAULT 'C', datistemplate BOOLEAN DEFAULT 0, datallowconn BOOLEAN DEFAULT 1, datacl TEXT);
INSERT INTO pg_database (oid, datname) VALUES (1, 'pdq');

CREATE TABLE pg_catalog.pg_type (
    oid INTEGER, typname TEXT, typarray INTEGER, standard_name TEXT, typnamespace INTEGER DEFAULT 11,
    typtype TEXT DEFAULT 'b', typdelim TEXT DEFAULT ',', typelem INTEGER DEFAULT 0, typbasetype INTEGER DEFAULT 0,
    typrelid INTEGER DEFAULT 0, typcollation INTEGER DEFAULT 0);
INSERT INTO pg_type (oid, typname, typarray, standard_name) VALUES
    (16, 'bool', 1000, 'boolean'), (20, 'int8', 1016, 'bigint'), (25, 'text', 1009, 'text'),
    (1082, 'date', 1182, 'date'), (1700, 'numeric', 1231, 'numeric');

CREATE TABLE pg_catalog.pg_class (
    oid INTEGER, relname TEXT, reltuples INTEGER, relnamespace INTEGER DEFAULT 2200, relowner INTEGER DEFAULT 10,
    relkind TEXT DEFAULT 'r', relpersistence TEXT DEFAULT 'p', relreplident TEXT DEFAULT 'd', relam INTEGER DEFAULT 0,
    relchecks INTEGER DEFAULT 0, reltablespace INTEGER DEFAULT 0, reloftype INTEGER DEFAULT 0,
    reltoastrelid INTEGER DEFAULT 0, relhasindex BOOLEAN DEFAULT 0, relhasrules BOOLEAN DEFAULT 0,
    relhastriggers BOOLEAN DEFAULT 0, relrowsecurity BOOLEAN DEFAULT 0, relforcerowsecurity BOOLEAN DEFAULT 0,
    relispartition BOOLEAN DEFAULT 0, reloptions TEXT);

CREATE TABLE pg_catalog.pg_attribute (
    attrelid INTEGER, attnum INTEGER, attname TEXT, atttypid INTEGER, attnotnull BOOLEAN, atttypmod INTEGER DEFAULT -1,
    attcollation INTEGER DEFAULT 0, attidentity TEXT DEFAULT '', attgenerated TEXT DEFAULT '',
    atthasdef BOOLEAN DEFAULT 0, attisdropped BOOLEAN DEFAULT 0, attstorage TEXT DEFAULT 'p',
    attcompression TEXT DEFAULT '', attstattarget INTEGER DEFAULT -1);

-- psql joins these, which stay empty.
CREATE TABLE pg_catalog.pg_am (oid INTEGER, amname TEXT);
CREATE TABLE pg_catalog.pg_index (indexrelid INTEGER, indrelid INTEGER);
CREATE TABLE pg_catalog.pg_attrdef (adrelid INTEGER, adnum INTEGER, adbin TEXT);
CREATE TABLE pg_catalog.pg_collation (oid INTEGER, collname TEXT);
CREATE TABLE pg_catalog.pg_description (objoid INTEGER, classoid INTEGER, objsubid INTEGER, description TEXT);

CREATE VIEW pg_catalog.pg_tables AS SELECT 'public' AS schemaname, relname AS tablename, 'pdq' AS tableowner FROM pg_class;

-- A view cannot read another database, so these are filled last, by information.sql.
CREATE TABLE information_schema.schemata (catalog_name TEXT, schema_name TEXT);
CREATE TABLE information_schema.tables (table_catalog TEXT, table_schema TEXT, table_name TEXT, table_type TEXT);
CREATE TABLE information_schema.columns (
    table_catalog TEXT, table_schema TEXT, table_name TEXT, column_name TEXT, ordinal_position INTEGER,
    is_nullable TEXT, data_type TEXT, udt_name TEXT, column_default TEXT, character_maximum_length INTEGER,
    numeric_precision INTEGER, numeric_scale INTEGER);
