CREATE DOMAIN quantity AS smallint;
CREATE TYPE mood AS ENUM ('sad', 'glad');
CREATE TABLE things (
    id bigint, gone int, name text, zip varchar(5), code char(4), stock quantity, price numeric(30, 2), whole numeric,
    ratio float8, single float4, sold boolean, made date, seen timestamptz, local timestamp, tag uuid, hash bytea, iso text,
    odd numeric, until date, mood mood, lasts interval, sizes int[], sorted text COLLATE "und-x-icu", unset text);
ALTER TABLE things DROP COLUMN gone;
INSERT INTO things VALUES
    (9007199254740993, 'O''Brien é', '00501', 'ab', 3, 1234567890123456789012345678.10, 7, 0.1, 1.1, true, '0099-01-31',
     '2024-01-31 23:30:00.25-05', '2024-01-31 10:00', 'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11', '\x00ff', '2024-01-31 10:00',
     'NaN', 'infinity', 'glad', '1 day', '{1,2}', 'a'),
    (-2, '', '501', 'abcd', -4, -0.50, 10, 1e100, -0.0, false, '2024-02-29',
     '2024-02-01 04:00+00', '2024-01-31 00:00', NULL, '', '2024-01-31T10:00',
     10.50, '0044-03-15 BC', 'sad', NULL, NULL, 'B'),
    (3, 'NULL', NULL, NULL, NULL, NULL, NULL, 0.30000000000000004, 'Infinity', NULL, NULL,
     NULL, NULL, NULL, NULL, NULL, 9, '2024-01-01', NULL, NULL, NULL, NULL);

CREATE SCHEMA "Back office";
CREATE VIEW "Back office"."Sold" AS SELECT id, name FROM things WHERE sold;
CREATE TABLE empty (name text, made date);
