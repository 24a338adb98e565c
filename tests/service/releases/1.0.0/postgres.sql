SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.alembic_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.deliveries (
    id text NOT NULL,
    schedule_id text NOT NULL,
    job_id text NOT NULL,
    channel text NOT NULL,
    target text NOT NULL,
    status text NOT NULL,
    attempts integer NOT NULL,
    error text,
    created_at timestamp with time zone NOT NULL,
    next_attempt_at timestamp with time zone,
    sent_at timestamp with time zone
);
CREATE TABLE public.files (
    version_id integer NOT NULL,
    content bytea NOT NULL
);
CREATE TABLE public.intervals (
    version_id integer NOT NULL,
    queue integer NOT NULL,
    start timestamp without time zone NOT NULL,
    volume double precision NOT NULL,
    aht double precision,
    filled boolean NOT NULL
);
CREATE TABLE public.job_inputs (
    job_id text NOT NULL,
    name text NOT NULL,
    version integer NOT NULL
);
CREATE TABLE public.jobs (
    id text NOT NULL,
    kind text NOT NULL,
    lane text NOT NULL,
    status text NOT NULL,
    job json NOT NULL,
    progress double precision NOT NULL,
    step text,
    summary text,
    error json,
    attempts integer NOT NULL,
    claim text,
    lease_until timestamp with time zone,
    idempotency_key text,
    fingerprint text,
    schedule_id text,
    created_at timestamp with time zone NOT NULL,
    started_at timestamp with time zone,
    finished_at timestamp with time zone
);
CREATE TABLE public.keys (
    id text NOT NULL,
    name text NOT NULL,
    digest text NOT NULL,
    read_only boolean NOT NULL,
    created_at timestamp with time zone NOT NULL,
    revoked_at timestamp with time zone
);
CREATE TABLE public.names (
    name text NOT NULL,
    last_version integer NOT NULL
);
CREATE TABLE public.results (
    job_id text NOT NULL,
    result text NOT NULL
);
CREATE TABLE public.schedules (
    id text NOT NULL,
    name text NOT NULL,
    job json NOT NULL,
    cron text NOT NULL,
    timezone text NOT NULL,
    "window" text,
    emails json NOT NULL,
    webhook text,
    paused boolean NOT NULL,
    next_run_at timestamp with time zone,
    created_at timestamp with time zone NOT NULL
);
CREATE TABLE public.secrets (
    name text NOT NULL,
    value text NOT NULL
);
CREATE TABLE public.versions (
    id integer NOT NULL,
    name text NOT NULL,
    version integer NOT NULL,
    kind text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    filename text,
    rows integer,
    columns json NOT NULL,
    notes json NOT NULL,
    queues json NOT NULL,
    timezone text,
    "interval" double precision,
    volume_cv double precision,
    first_day date,
    last_day date,
    has_aht boolean NOT NULL
);
CREATE SEQUENCE public.versions_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.versions_id_seq OWNED BY public.versions.id;
ALTER TABLE ONLY public.versions ALTER COLUMN id SET DEFAULT nextval('public.versions_id_seq'::regclass);
COPY public.alembic_version (version_num) FROM stdin;
0001
\.
COPY public.deliveries (id, schedule_id, job_id, channel, target, status, attempts, error, created_at, next_attempt_at, sent_at) FROM stdin;
0662f159399c2529eca3a906	0662f15825f72ba87194c7b3	0662f1593997ba8e9ce34831	email	team@example.com	sent	1	\N	2026-12-19 05:48:03.851841+05:45	\N	2026-12-19 05:48:04.450015+05:45
0662f15939d812406d69c2ab	0662f15825f72ba87194c7b3	0662f1593997ba8e9ce34831	webhook	http://127.0.0.1:46649/hook	failed	1	127.0.0.1 answered 404.	2026-12-19 05:48:03.867053+05:45	\N	\N
0662f159478a5a2c462d73a8	0662f15825f72ba87194c7b3	0662f1594787286fb5766488	email	team@example.com	pending	0	\N	2026-12-19 05:48:04.764869+05:45	2026-12-19 05:48:04.765+05:45	\N
0662f159478c93aeaca25479	0662f15825f72ba87194c7b3	0662f1594787286fb5766488	webhook	http://127.0.0.1:46649/hook	pending	0	\N	2026-12-19 05:48:04.765497+05:45	2026-12-19 05:48:04.765+05:45	\N
\.
COPY public.files (version_id, content) FROM stdin;
4	\\x6172726976616c2c776169742c68616e646c652074696d650a323032372d30312d30345430393a30303a30302c302c36300a323032372d30312d30345430393a30303a33372c312c39370a323032372d30312d30345430393a30313a31342c322c3133340a323032372d30312d30345430393a30313a35312c332c3137310a323032372d30312d30345430393a30323a32382c342c3230380a323032372d30312d30345430393a30323a33352c352c3234350a323032372d30312d30345430393a30333a31322c362c38320a323032372d30312d30345430393a30333a34392c372c3131390a323032372d30312d30345430393a30343a32362c382c3135360a323032372d30312d30345430393a30343a33332c302c3139330a323032372d30312d30345430393a30353a31302c312c3233300a323032372d30312d30345430393a30353a34372c322c36370a323032372d30312d30345430393a30363a32342c332c3130340a323032372d30312d30345430393a30363a33312c342c3134310a323032372d30312d30345430393a30373a30382c352c3137380a323032372d30312d30345430393a30373a34352c362c3231350a323032372d30312d30345430393a30383a32322c372c3235320a323032372d30312d30345430393a30383a35392c382c38390a323032372d30312d30345430393a30393a30362c302c3132360a323032372d30312d30345430393a30393a34332c312c3136330a323032372d30312d30345430393a31303a32302c322c3230300a323032372d30312d30345430393a31303a35372c332c3233370a323032372d30312d30345430393a31313a30342c342c37340a323032372d30312d30345430393a31313a34312c352c3131310a323032372d30312d30345430393a31323a31382c362c3134380a323032372d30312d30345430393a31323a35352c372c3138350a323032372d30312d30345430393a31333a30322c382c3232320a323032372d30312d30345430393a31333a33392c302c3235390a323032372d30312d30345430393a31343a31362c312c39360a323032372d30312d30345430393a31343a35332c322c3133330a323032372d30312d30345430393a31353a30302c332c3137300a323032372d30312d30345430393a31353a33372c342c3230370a323032372d30312d30345430393a31363a31342c352c3234340a323032372d30312d30345430393a31363a35312c362c38310a323032372d30312d30345430393a31373a32382c372c3131380a323032372d30312d30345430393a31373a33352c382c3135350a323032372d30312d30345430393a31383a31322c302c3139320a323032372d30312d30345430393a31383a34392c312c3232390a323032372d30312d30345430393a31393a32362c322c36360a323032372d30312d30345430393a31393a33332c332c3130330a323032372d30312d30345430393a32303a31302c342c3134300a323032372d30312d30345430393a32303a34372c352c3137370a323032372d30312d30345430393a32313a32342c362c3231340a323032372d30312d30345430393a32313a33312c372c3235310a323032372d30312d30345430393a32323a30382c382c38380a323032372d30312d30345430393a32323a34352c302c3132350a323032372d30312d30345430393a32333a32322c312c3136320a323032372d30312d30345430393a32333a35392c322c3139390a323032372d30312d30345430393a32343a30362c332c3233360a323032372d30312d30345430393a32343a34332c342c37330a323032372d30312d30345430393a32353a32302c352c3131300a323032372d30312d30345430393a32353a35372c362c3134370a323032372d30312d30345430393a32363a30342c372c3138340a323032372d30312d30345430393a32363a34312c382c3232310a323032372d30312d30345430393a32373a31382c302c3235380a323032372d30312d30345430393a32373a35352c312c39350a323032372d30312d30345430393a32383a30322c322c3133320a323032372d30312d30345430393a32383a33392c332c3136390a323032372d30312d30345430393a32393a31362c342c3230360a323032372d30312d30345430393a32393a35332c352c3234330a323032372d30312d30345430393a33303a30302c362c38300a323032372d30312d30345430393a33303a33372c372c3131370a323032372d30312d30345430393a33313a31342c382c3135340a323032372d30312d30345430393a33313a35312c302c3139310a323032372d30312d30345430393a33323a32382c312c3232380a323032372d30312d30345430393a33323a33352c322c36350a323032372d30312d30345430393a33333a31322c332c3130320a323032372d30312d30345430393a33333a34392c342c3133390a323032372d30312d30345430393a33343a32362c352c3137360a323032372d30312d30345430393a33343a33332c362c3231330a323032372d30312d30345430393a33353a31302c372c3235300a323032372d30312d30345430393a33353a34372c382c38370a323032372d30312d30345430393a33363a32342c302c3132340a323032372d30312d30345430393a33363a33312c312c3136310a323032372d30312d30345430393a33373a30382c322c3139380a323032372d30312d30345430393a33373a34352c332c3233350a323032372d30312d30345430393a33383a32322c342c37320a323032372d30312d30345430393a33383a35392c352c3130390a323032372d30312d30345430393a33393a30362c362c3134360a323032372d30312d30345430393a33393a34332c372c3138330a323032372d30312d30345430393a34303a32302c382c3232300a323032372d30312d30345430393a34303a35372c302c3235370a323032372d30312d30345430393a34313a30342c312c39340a323032372d30312d30345430393a34313a34312c322c3133310a323032372d30312d30345430393a34323a31382c332c3136380a323032372d30312d30345430393a34323a35352c342c3230350a323032372d30312d30345430393a34333a30322c352c3234320a323032372d30312d30345430393a34333a33392c362c37390a323032372d30312d30345430393a34343a31362c372c3131360a323032372d30312d30345430393a34343a35332c382c3135330a323032372d30312d30345430393a34353a30302c302c3139300a323032372d30312d30345430393a34353a33372c312c3232370a323032372d30312d30345430393a34363a31342c322c36340a323032372d30312d30345430393a34363a35312c332c3130310a323032372d30312d30345430393a34373a32382c342c3133380a323032372d30312d30345430393a34373a33352c352c3137350a323032372d30312d30345430393a34383a31322c362c3231320a323032372d30312d30345430393a34383a34392c372c3234390a323032372d30312d30345430393a34393a32362c382c38360a323032372d30312d30345430393a34393a33332c302c3132330a323032372d30312d30345430393a35303a31302c312c3136300a323032372d30312d30345430393a35303a34372c322c3139370a323032372d30312d30345430393a35313a32342c332c3233340a323032372d30312d30345430393a35313a33312c342c37310a323032372d30312d30345430393a35323a30382c352c3130380a323032372d30312d30345430393a35323a34352c362c3134350a323032372d30312d30345430393a35333a32322c372c3138320a323032372d30312d30345430393a35333a35392c382c3231390a323032372d30312d30345430393a35343a30362c302c3235360a323032372d30312d30345430393a35343a34332c312c39330a323032372d30312d30345430393a35353a32302c322c3133300a323032372d30312d30345430393a35353a35372c332c3136370a323032372d30312d30345430393a35363a30342c342c3230340a323032372d30312d30345430393a35363a34312c352c3234310a323032372d30312d30345430393a35373a31382c362c37380a323032372d30312d30345430393a35373a35352c372c3131350a323032372d30312d30345430393a35383a30322c382c3135320a323032372d30312d30345430393a35383a33392c302c3138390a323032372d30312d30345430393a35393a31362c312c3232360a323032372d30312d30345430393a35393a35332c322c3633
5	\\x66726f6d2c746f2c7765696768740a412c422c310a422c432c310a412c432c330a
6	\\x66726f6d2c746f2c726174650a412c432c34304d6269742f730a422c432c32354d6269742f730a
\.
COPY public.intervals (version_id, queue, start, volume, aht, filled) FROM stdin;
1	0	2027-01-04 00:00:00	30	180	f
1	0	2027-01-04 01:00:00	31	180	f
1	0	2027-01-04 02:00:00	32	180	f
1	0	2027-01-04 03:00:00	33	180	f
2	0	2027-01-04 09:00:00	30	180	f
2	0	2027-01-04 10:00:00	31	180	f
2	0	2027-01-04 11:00:00	32	180	f
2	0	2027-01-04 12:00:00	33	180	f
2	0	2027-01-05 09:00:00	34	180	f
2	0	2027-01-05 10:00:00	35	180	f
2	0	2027-01-05 11:00:00	36	180	f
2	0	2027-01-05 12:00:00	30	180	f
2	0	2027-01-06 09:00:00	31	180	f
2	0	2027-01-06 10:00:00	32	180	f
2	0	2027-01-06 11:00:00	33	180	f
2	0	2027-01-06 12:00:00	34	180	f
2	0	2027-01-07 09:00:00	35	180	f
2	0	2027-01-07 10:00:00	36	180	f
2	0	2027-01-07 11:00:00	30	180	f
2	0	2027-01-07 12:00:00	31	180	f
2	0	2027-01-08 09:00:00	32	180	f
2	0	2027-01-08 10:00:00	33	180	f
2	0	2027-01-08 11:00:00	34	180	f
2	0	2027-01-08 12:00:00	35	180	f
3	0	2026-11-30 09:00:00	30	180	f
3	0	2026-11-30 10:00:00	31	180	f
3	0	2026-11-30 11:00:00	32	180	f
3	0	2026-11-30 12:00:00	33	180	f
3	0	2026-12-01 09:00:00	34	180	f
3	0	2026-12-01 10:00:00	35	180	f
3	0	2026-12-01 11:00:00	36	180	f
3	0	2026-12-01 12:00:00	30	180	f
3	0	2026-12-02 09:00:00	31	180	f
3	0	2026-12-02 10:00:00	32	180	f
3	0	2026-12-02 11:00:00	33	180	f
3	0	2026-12-02 12:00:00	34	180	f
3	0	2026-12-03 09:00:00	35	180	f
3	0	2026-12-03 10:00:00	36	180	f
3	0	2026-12-03 11:00:00	30	180	f
3	0	2026-12-03 12:00:00	31	180	f
3	0	2026-12-04 09:00:00	32	180	f
3	0	2026-12-04 10:00:00	33	180	f
3	0	2026-12-04 11:00:00	34	180	f
3	0	2026-12-04 12:00:00	35	180	f
3	0	2026-12-05 09:00:00	36	180	f
3	0	2026-12-05 10:00:00	30	180	f
3	0	2026-12-05 11:00:00	31	180	f
3	0	2026-12-05 12:00:00	32	180	f
3	0	2026-12-06 09:00:00	33	180	f
3	0	2026-12-06 10:00:00	34	180	f
3	0	2026-12-06 11:00:00	35	180	f
3	0	2026-12-06 12:00:00	36	180	f
3	0	2026-12-07 09:00:00	30	180	f
3	0	2026-12-07 10:00:00	31	180	f
3	0	2026-12-07 11:00:00	32	180	f
3	0	2026-12-07 12:00:00	33	180	f
3	0	2026-12-08 09:00:00	34	180	f
3	0	2026-12-08 10:00:00	35	180	f
3	0	2026-12-08 11:00:00	36	180	f
3	0	2026-12-08 12:00:00	30	180	f
3	0	2026-12-09 09:00:00	31	180	f
3	0	2026-12-09 10:00:00	32	180	f
3	0	2026-12-09 11:00:00	33	180	f
3	0	2026-12-09 12:00:00	34	180	f
3	0	2026-12-10 09:00:00	35	180	f
3	0	2026-12-10 10:00:00	36	180	f
3	0	2026-12-10 11:00:00	30	180	f
3	0	2026-12-10 12:00:00	31	180	f
3	0	2026-12-11 09:00:00	32	180	f
3	0	2026-12-11 10:00:00	33	180	f
3	0	2026-12-11 11:00:00	34	180	f
3	0	2026-12-11 12:00:00	35	180	f
3	0	2026-12-12 09:00:00	36	180	f
3	0	2026-12-12 10:00:00	30	180	f
3	0	2026-12-12 11:00:00	31	180	f
3	0	2026-12-12 12:00:00	32	180	f
3	0	2026-12-13 09:00:00	33	180	f
3	0	2026-12-13 10:00:00	34	180	f
3	0	2026-12-13 11:00:00	35	180	f
3	0	2026-12-13 12:00:00	36	180	f
3	0	2026-12-14 09:00:00	30	180	f
3	0	2026-12-14 10:00:00	31	180	f
3	0	2026-12-14 11:00:00	32	180	f
3	0	2026-12-14 12:00:00	33	180	f
3	0	2026-12-15 09:00:00	34	180	f
3	0	2026-12-15 10:00:00	35	180	f
3	0	2026-12-15 11:00:00	36	180	f
3	0	2026-12-15 12:00:00	30	180	f
3	0	2026-12-16 09:00:00	31	180	f
3	0	2026-12-16 10:00:00	32	180	f
3	0	2026-12-16 11:00:00	33	180	f
3	0	2026-12-16 12:00:00	34	180	f
3	0	2026-12-17 09:00:00	35	180	f
3	0	2026-12-17 10:00:00	36	180	f
3	0	2026-12-17 11:00:00	30	180	f
3	0	2026-12-17 12:00:00	31	180	f
3	0	2026-12-18 09:00:00	32	180	f
3	0	2026-12-18 10:00:00	33	180	f
3	0	2026-12-18 11:00:00	34	180	f
3	0	2026-12-18 12:00:00	35	180	f
3	0	2026-12-19 09:00:00	36	180	f
3	0	2026-12-19 10:00:00	30	180	f
3	0	2026-12-19 11:00:00	31	180	f
3	0	2026-12-19 12:00:00	32	180	f
3	0	2026-12-20 09:00:00	33	180	f
3	0	2026-12-20 10:00:00	34	180	f
3	0	2026-12-20 11:00:00	35	180	f
3	0	2026-12-20 12:00:00	36	180	f
3	0	2026-12-21 09:00:00	30	180	f
3	0	2026-12-21 10:00:00	31	180	f
3	0	2026-12-21 11:00:00	32	180	f
3	0	2026-12-21 12:00:00	33	180	f
3	0	2026-12-22 09:00:00	34	180	f
3	0	2026-12-22 10:00:00	35	180	f
3	0	2026-12-22 11:00:00	36	180	f
3	0	2026-12-22 12:00:00	30	180	f
3	0	2026-12-23 09:00:00	31	180	f
3	0	2026-12-23 10:00:00	32	180	f
3	0	2026-12-23 11:00:00	33	180	f
3	0	2026-12-23 12:00:00	34	180	f
3	0	2026-12-24 09:00:00	35	180	f
3	0	2026-12-24 10:00:00	36	180	f
3	0	2026-12-24 11:00:00	30	180	f
3	0	2026-12-24 12:00:00	31	180	f
3	0	2026-12-25 09:00:00	32	180	f
3	0	2026-12-25 10:00:00	33	180	f
3	0	2026-12-25 11:00:00	34	180	f
3	0	2026-12-25 12:00:00	35	180	f
3	0	2026-12-26 09:00:00	36	180	f
3	0	2026-12-26 10:00:00	30	180	f
3	0	2026-12-26 11:00:00	31	180	f
3	0	2026-12-26 12:00:00	32	180	f
3	0	2026-12-27 09:00:00	33	180	f
3	0	2026-12-27 10:00:00	34	180	f
3	0	2026-12-27 11:00:00	35	180	f
3	0	2026-12-27 12:00:00	36	180	f
3	0	2026-12-28 09:00:00	30	180	f
3	0	2026-12-28 10:00:00	31	180	f
3	0	2026-12-28 11:00:00	32	180	f
3	0	2026-12-28 12:00:00	33	180	f
3	0	2026-12-29 09:00:00	34	180	f
3	0	2026-12-29 10:00:00	35	180	f
3	0	2026-12-29 11:00:00	36	180	f
3	0	2026-12-29 12:00:00	30	180	f
3	0	2026-12-30 09:00:00	31	180	f
3	0	2026-12-30 10:00:00	32	180	f
3	0	2026-12-30 11:00:00	33	180	f
3	0	2026-12-30 12:00:00	34	180	f
3	0	2026-12-31 09:00:00	35	180	f
3	0	2026-12-31 10:00:00	36	180	f
3	0	2026-12-31 11:00:00	30	180	f
3	0	2026-12-31 12:00:00	31	180	f
3	0	2027-01-01 09:00:00	32	180	f
3	0	2027-01-01 10:00:00	33	180	f
3	0	2027-01-01 11:00:00	34	180	f
3	0	2027-01-01 12:00:00	35	180	f
3	0	2027-01-02 09:00:00	36	180	f
3	0	2027-01-02 10:00:00	30	180	f
3	0	2027-01-02 11:00:00	31	180	f
3	0	2027-01-02 12:00:00	32	180	f
3	0	2027-01-03 09:00:00	33	180	f
3	0	2027-01-03 10:00:00	34	180	f
3	0	2027-01-03 11:00:00	35	180	f
3	0	2027-01-03 12:00:00	36	180	f
7	0	2027-01-04 09:00:00	30.301562855971387	180	f
7	0	2027-01-04 10:00:00	31.165890639974705	180	f
7	0	2027-01-04 11:00:00	32.046645429153244	180	f
7	0	2027-01-04 12:00:00	32.914370579875325	180	f
7	0	2027-01-05 09:00:00	33.853384608474116	180	f
7	0	2027-01-05 10:00:00	34.88531539209095	180	f
7	0	2027-01-05 11:00:00	35.93551479192401	180	f
7	0	2027-01-05 12:00:00	30.357583377913315	180	f
\.
COPY public.job_inputs (job_id, name, version) FROM stdin;
0662f15826a16fb6d01e4764	calls	2
0662f1587469477fb812a708	calls	2
0662f158bc3f6a2a9a51959f	calls	2
0662f158be29328d3b52c3b5	calls	2
0662f158dcb84a411d7566d8	log	1
0662f158e58028b72acd88f2	history	1
0662f1593184e71002486390	links	1
0662f1593184e71002486390	demands	1
\.
COPY public.jobs (id, kind, lane, status, job, progress, step, summary, error, attempts, claim, lease_until, idempotency_key, fingerprint, schedule_id, created_at, started_at, finished_at) FROM stdin;
0662f15826a16fb6d01e4764	plan	long	succeeded	{"kind": "plan", "from": "2027-01-04", "days": 1, "forecast": "stored:calls@2", "targets": ["80% in 20s"], "shifts": [{"name": "short", "length": "7200s"}]}	1	\N	A plan of 8 shifts, costing 16, meets 80% in 20s. It answers 93.5% of calls in 20s, and 92.4% in the worst interval.	\N	1	\N	\N	plan	a837d826ef007d73df4be238427692b7cfa1f2310bf330b0518018763f4ee9f1	\N	2026-12-19 05:47:45.831044+05:45	2026-12-19 05:47:45.847928+05:45	2026-12-19 05:47:50.874392+05:45
0662f1587469477fb812a708	staff	long	succeeded	{"kind": "staff", "from": "2027-01-04", "days": 1, "forecast": "stored:calls@2", "targets": ["80% in 20s"]}	1	\N	Schedule up to 4 at once, 15 hours in all, to answer 90.4% of calls in 20s, and 82.2% in the worst interval.	\N	1	\N	\N	staff	4a2328303f68b90f565aeff8fc983ea2403ccd6331639eda85417943a11eade5	\N	2026-12-19 05:47:50.928482+05:45	2026-12-19 05:47:50.940134+05:45	2026-12-19 05:47:55.621958+05:45
0662f158bc3f6a2a9a51959f	evaluate	long	succeeded	{"kind": "evaluate", "from": "2027-01-04", "days": 1, "forecast": "stored:calls@2", "staffing": [5, 5, 4, 4], "targets": ["80% in 20s"]}	1	\N	This staffing answers 95.6% of calls in 20s, and 92.4% in the worst interval. It meets every target.	\N	1	\N	\N	evaluate	1a7e8735249d75952c1982d2a84fb93b971dda79afb7f0442e3a43d32399ecbc	\N	2026-12-19 05:47:55.63635+05:45	2026-12-19 05:47:55.652049+05:45	2026-12-19 05:47:55.717549+05:45
0662f158be29328d3b52c3b5	read	quick	succeeded	{"kind": "read", "forecast": "stored:calls@2"}	1	\N	Read 20 intervals of 1h from 2027-01-04 to 2027-01-08, with a volume of 657 and a mean handle time of 3min.	\N	1	\N	\N	read	74ffbd865c60ede55c107284624f5a59ae61d256d902869c909e9e82808546a5	\N	2026-12-19 05:47:55.761732+05:45	2026-12-19 05:47:55.774142+05:45	2026-12-19 05:47:57.723159+05:45
0662f158dcb84a411d7566d8	fit	long	succeeded	{"kind": "fit", "log": "stored:log@1"}	1	\N	Of 120 calls offered, 0 gave up (0.0%). Mean handle time is 2min 40s. Handle times are not exponential: plan with Erlang C, then simulate with service_distribution = "gamma" and service_scv = 0.134.	\N	1	\N	\N	fit	d00eb1b960567e79bab54819baa1860e94399d5fcadd53947f63a65051c2c8a2	\N	2026-12-19 05:47:57.764453+05:45	2026-12-19 05:47:57.767493+05:45	2026-12-19 05:47:58.326998+05:45
0662f158e58028b72acd88f2	forecast	long	succeeded	{"kind": "forecast", "from": "2027-01-04", "days": 2, "history": "stored:history@1"}	1	\N	Expect a volume of 261 from 2027-01-04 to 2027-01-05. A day's total is typically out by 3.7%. On past weeks this method's error by interval was 1.0% of volume, and that of the four-week mean 0.0%.	\N	1	\N	\N	forecast	0cac304aa7ec7f7f129d198df486e0ee916c28819c5ceb7c3cbd913fec6c85d3	\N	2026-12-19 05:47:58.339904+05:45	2026-12-19 05:47:58.342117+05:45	2026-12-19 05:47:59.182136+05:45
0662f158f59c4405218281f0	analyze	quick	succeeded	{"kind": "analyze", "model": "M/M/12", "arrivals": "0.05555555555555555/s", "service": "180s"}	1	\N	In M/M/12, utilization is 83.3% and the mean wait in the queue is 40.4s.	\N	1	\N	\N	analyze	6b910af9cf22c0f245298d2c0a865a302f0a9a21d500c1995fb7cf95d8f0ef01	\N	2026-12-19 05:47:59.395675+05:45	2026-12-19 05:47:59.407515+05:45	2026-12-19 05:47:59.576028+05:45
0662f158f8e5d27233b484af	design	quick	succeeded	{"kind": "design", "model": "M/M/c", "arrivals": "0.05555555555555555/s", "service": "180s", "targets": ["80% in 20s"]}	1	\N	You need 14 servers: 88.8% start within 20s. With 13, 79.6% start within 20s.	\N	1	\N	\N	design	a6d5471100482ce3926e651ce77935259db2642b4a0e120401be631f9ebaeda5	\N	2026-12-19 05:47:59.611111+05:45	2026-12-19 05:47:59.615434+05:45	2026-12-19 05:48:00.228842+05:45
0662f15902a67234df3b8847	operate	quick	succeeded	{"kind": "operate", "model": "M/M/12", "service": "180s", "targets": ["80% in 20s"]}	1	\N	M/M/12 can take up to 181.4/h (9.07 Erlangs), at which 80% start within 20s.	\N	1	\N	\N	operate	a2ccd01b4e376ddd3c663afa604b281ef70e99d638d56b2ab23fda077a10f281	\N	2026-12-19 05:48:00.250261+05:45	2026-12-19 05:48:00.255634+05:45	2026-12-19 05:48:00.297547+05:45
0662f159044115f0979fd667	optimize	quick	succeeded	{"kind": "optimize", "model": "M/M/c", "arrivals": "0.05555555555555555/s", "service": "180s", "choose": "servers", "server_cost": "0.005555555555555556/s", "wait_cost": "0.016666666666666666/s"}	1	\N	The cheapest is 14 servers, at 306.12 an hour: 280 for servers, 26.12 for waiting.	\N	1	\N	\N	optimize	828450cbbd498040a84a7d8db720cc85f57a2c74fcbc62d68f1217ad5c1d2910	\N	2026-12-19 05:48:00.355372+05:45	2026-12-19 05:48:00.372447+05:45	2026-12-19 05:48:00.419167+05:45
0662f15906131dc4849d41fd	simulate	long	succeeded	{"kind": "simulate", "model": "M/M/20", "arrivals": "0.05555555555555555/s", "service": "180s", "seed": 1}	1	\N	Over 1,000,000 simulated customers of M/M/20, the mean wait in the queue is 68ms (52.2ms to 94.5ms).	\N	1	\N	\N	simulate	5df66974c86aa28a98146a1eff2c7ac946def7e384e74c6415774be53a489df7	\N	2026-12-19 05:48:00.474671+05:45	2026-12-19 05:48:00.496055+05:45	2026-12-19 05:48:00.918296+05:45
0662f1590d585e66987c2746	sweep	long	succeeded	{"kind": "sweep", "model": "M/M/c", "arrivals": "0.05555555555555555/s", "service": "180s", "over": "servers", "values": [11, 12]}	1	\N	With servers from 11 to 12, mean wait goes from 2min 3s to 40.4s.	\N	1	\N	\N	sweep	7a884567aca01206fa7db01fc1126ee0e65bf56b8632f520619f112910faaa24	\N	2026-12-19 05:48:00.951153+05:45	2026-12-19 05:48:00.955614+05:45	2026-12-19 05:48:01.096897+05:45
0662f15915c7ffa1f9d6c6d3	markov	quick	succeeded	{"kind": "markov", "transitions": [[0.9, 0.1], [0.5, 0.5]]}	1	\N	In the long run the likeliest state is 0, at 83.3%.	\N	1	\N	\N	markov	e2579aaa28fd4b2699891265bd68e722bdf413641d07bd1b7a5182593ba7cabf	\N	2026-12-19 05:48:01.504023+05:45	2026-12-19 05:48:01.511163+05:45	2026-12-19 05:48:02.000311+05:45
0662f1591d919cf22f911a3a	little	quick	succeeded	{"kind": "little", "arrivals": "2/s", "time": "3s"}	1	\N	The mean number present is 6.	\N	1	\N	\N	little	1617a197f5109a2b7fa26cdeb1efb09d780b67fba3bab7ccc9f1b5a27677dddf	\N	2026-12-19 05:48:02.014385+05:45	2026-12-19 05:48:02.022374+05:45	2026-12-19 05:48:02.03082+05:45
0662f1591e7047508acbc6bc	poisson	quick	succeeded	{"kind": "poisson", "arrivals": "0.03333333333333333/s", "window": "60s", "count": 3}	1	\N	In 60s, with 2 expected, the chance of exactly 3 arrivals is 18%, and of more is 14.3%.	\N	1	\N	\N	poisson	c1e785b1f819b77717537a2e63b92a038fafb44d152e661f493c1dbc6c1d0411	\N	2026-12-19 05:48:02.071395+05:45	2026-12-19 05:48:02.077182+05:45	2026-12-19 05:48:02.256358+05:45
0662f15928146fb7a0ff137f	link	long	succeeded	{"kind": "link", "capacity": "10000000bit/s", "traffic": "8000000bit/s", "packet_size": "1500B", "targets": ["p_loss<=1e-4"]}	1	\N	To meet p_loss<=1e-4 on a link of 10 Mbit/s, 8 Mbit/s needs a buffer of 19 packets.	\N	1	\N	\N	link	a405f22e81157f65e231e2fbac355a01e5539f13f77b218450e301dc9bb19556	\N	2026-12-19 05:48:02.703241+05:45	2026-12-19 05:48:02.712174+05:45	2026-12-19 05:48:03.288132+05:45
0662f1593184e71002486390	network	long	succeeded	{"kind": "network", "links": "stored:links@1", "demands": "stored:demands@1", "options": [{"capacity": "60000000bit/s", "cost": 1.0}, {"capacity": "1000000000bit/s", "cost": 4.0}], "targets": ["utilization<=80%"], "packet_size": "1500B"}	1	\N	The cheapest network that meets the targets costs 6.	\N	1	\N	\N	network	46ac720563862cda9184306e35dfc4cca9d2023471d1e9525c269ea5170ae71b	\N	2026-12-19 05:48:03.321852+05:45	2026-12-19 05:48:03.33586+05:45	2026-12-19 05:48:03.676216+05:45
0662f15938829b6198dc1452	analyze	quick	failed	{"kind": "analyze", "model": "M/M/12", "arrivals": "2.5/s", "service": "180s"}	0	\N	\N	{"code": "unstable", "message": "A load of 450 Erlangs is too much for 12 servers, so the queue grows without limit. It takes 451 servers to hold it, or else a limit on places or a patience.", "min_servers": 451, "load": 450.0}	1	\N	\N	\N	\N	\N	2026-12-19 05:48:03.780018+05:45	2026-12-19 05:48:03.788327+05:45	2026-12-19 05:48:03.803404+05:45
0662f1593997ba8e9ce34831	little	quick	succeeded	{"kind": "little", "arrivals": "2/s", "time": "3s"}	1	\N	The mean number present is 6.	\N	1	\N	\N	\N	\N	0662f15825f72ba87194c7b3	2026-12-19 05:48:03.850935+05:45	2026-12-19 05:48:03.878871+05:45	2026-12-19 05:48:03.893703+05:45
0662f1594757d4f3f4fa67ba	little	quick	cancelled	{"kind": "little", "arrivals": "2/s", "time": "3s"}	0	\N	\N	\N	0	\N	\N	\N	\N	\N	2026-12-19 05:48:04.752115+05:45	\N	2026-12-19 05:48:04.75415+05:45
0662f1594787286fb5766488	little	quick	queued	{"kind": "little", "arrivals": "2/s", "time": "3s"}	0	\N	\N	\N	0	\N	\N	\N	\N	0662f15825f72ba87194c7b3	2026-12-19 05:48:04.764197+05:45	\N	\N
\.
COPY public.keys (id, name, digest, read_only, created_at, revoked_at) FROM stdin;
0662f158030f8ebfaf70d438	dashboard	3dc705c127f4ac045cd26171ee5bc00aac668af3079a943a1d66566a612bc7d5	t	2026-12-19 05:47:43.499959+05:45	\N
0662f158031c08fd99340208	former	0bdaa50a602c87c646136ac50403f533e220d3f1587d2d7a16b1a363d968f8c1	f	2026-12-19 05:47:43.503145+05:45	2026-12-19 05:47:43.512818+05:45
\.
COPY public.names (name, last_version) FROM stdin;
calls	2
history	1
log	1
links	1
demands	1
ahead	1
\.
COPY public.results (job_id, result) FROM stdin;
0662f15826a16fb6d01e4764	{"kind":"plan","summary":"A plan of 8 shifts, costing 16, meets 80% in 20s. It answers 93.5% of calls in 20s, and 92.4% in the worst interval.","notes":["Times come from 'start'.","Volume comes from 'volume'.","Handle time is 'aht' in seconds.","Calls arrive at random (Poisson), handle times are exponential, and callers never give up. The queue carries over between intervals, and a call counts in the interval of its arrival."],"method":"exact","interval":3600.0,"within":20.0,"targets":["80% in 20s"],"patience":null,"shrinkage":0.0,"concurrency":1,"cyclic":false,"met":true,"metrics":{"service_level":0.935160686998722,"mean_wait":6.302925454305413,"utilization":0.38837553333462926,"p_abandon":0.0},"scheduled_hours":16.0,"checks":[{"target":"80% in 20s","metric":"service_level","limit":0.8,"per_day":false,"worst":0.9238934933724114,"at":"2027-01-04T12:00:00","missed":0}],"intervals":[{"start":"2027-01-04T09:00:00","volume":30.0,"aht":180.0,"required":4,"scheduled":4,"on_duty":4,"service_level":0.9494438630616947,"mean_wait":4.759015301733405,"utilization":0.35569061238394106,"p_abandon":0.0,"met":true},{"start":"2027-01-04T10:00:00","volume":31.0,"aht":180.0,"required":4,"scheduled":4,"on_duty":4,"service_level":0.9376443998112717,"mean_wait":6.0052436367845825,"utilization":0.3867826637738233,"p_abandon":0.0,"met":true},{"start":"2027-01-04T11:00:00","volume":32.0,"aht":180.0,"required":4,"scheduled":4,"on_duty":4,"service_level":0.930983406079661,"mean_wait":6.746985199306129,"utilization":0.39927089191673715,"p_abandon":0.0,"met":true},{"start":"2027-01-04T12:00:00","volume":33.0,"aht":180.0,"required":4,"scheduled":4,"on_duty":4,"service_level":0.9238934933724114,"mean_wait":7.555517244617022,"utilization":0.4117579652640154,"p_abandon":0.0,"met":true}],"days":[{"date":"2027-01-04","volume":126.0,"scheduled_hours":16.0,"peak_staff":4,"shifts":8,"paid_hours":16.0,"cost":16.0,"service_level":0.935160686998722,"mean_wait":6.302925454305413,"utilization":0.38837553333462926,"p_abandon":0.0,"met":true}],"sensitivity":[{"volume":1.0,"service_level":0.935160686998722,"worst_interval":0.9238934933724114,"mean_wait":6.302925454305413,"missed_intervals":0,"missed_days":0},{"volume":1.05,"service_level":0.9243189751742954,"worst_interval":0.9112625619067454,"mean_wait":7.5369117994471475,"missed_intervals":0,"missed_days":0},{"volume":1.1,"service_level":0.9124194119930641,"worst_interval":0.897413603232125,"mean_wait":8.945299212467743,"missed_intervals":0,"missed_days":0}],"status":"optimal","cost":16.0,"lower_bound":16.0,"paid_hours":16.0,"shifts":[{"name":"short","start":"2027-01-04T09:00:00","end":"2027-01-04T11:00:00","count":4,"paid_hours":8.0,"cost":8.0,"breaks":[]},{"name":"short","start":"2027-01-04T11:00:00","end":"2027-01-04T13:00:00","count":4,"paid_hours":8.0,"cost":8.0,"breaks":[]}],"textbook":{"cost":16.0,"paid_hours":16.0,"missed_intervals":0,"missed_days":0,"service_level":0.935160686998722,"worst_interval":0.9238934933724114,"service_levels":[0.9494438630616947,0.9376443998112717,0.930983406079661,0.9238934933724114]},"budget":null,"volume_cv":null,"confidence":null,"confidence_steps":[]}
0662f1587469477fb812a708	{"kind":"staff","summary":"Schedule up to 4 at once, 15 hours in all, to answer 90.4% of calls in 20s, and 82.2% in the worst interval.","notes":["Times come from 'start'.","Volume comes from 'volume'.","Handle time is 'aht' in seconds.","Calls arrive at random (Poisson), handle times are exponential, and callers never give up. The queue carries over between intervals, and a call counts in the interval of its arrival."],"method":"exact","interval":3600.0,"within":20.0,"targets":["80% in 20s"],"patience":null,"shrinkage":0.0,"concurrency":1,"cyclic":false,"met":true,"metrics":{"service_level":0.9042273846036584,"mean_wait":10.955816453211025,"utilization":0.41426723558592904,"p_abandon":0.0},"scheduled_hours":15.0,"checks":[{"target":"80% in 20s","metric":"service_level","limit":0.8,"per_day":false,"worst":0.8219462967383717,"at":"2027-01-04T09:00:00","missed":0}],"intervals":[{"start":"2027-01-04T09:00:00","volume":30.0,"aht":180.0,"required":4,"scheduled":3,"on_duty":3,"service_level":0.8219462967383717,"mean_wait":23.94370468251215,"utilization":0.47105900808933293,"p_abandon":0.0,"met":true},{"start":"2027-01-04T10:00:00","volume":31.0,"aht":180.0,"required":4,"scheduled":4,"on_duty":4,"service_level":0.9353002403456109,"mean_wait":6.351164755241053,"utilization":0.38917901454844955,"p_abandon":0.0,"met":true},{"start":"2027-01-04T11:00:00","volume":32.0,"aht":180.0,"required":4,"scheduled":4,"on_duty":4,"service_level":0.9309834008096379,"mean_wait":6.7469861294998195,"utilization":0.3992708975677062,"p_abandon":0.0,"met":true},{"start":"2027-01-04T12:00:00","volume":33.0,"aht":180.0,"required":4,"scheduled":4,"on_duty":4,"service_level":0.923893493372347,"mean_wait":7.555517244629023,"utilization":0.41175796526407843,"p_abandon":0.0,"met":true}],"days":[{"date":"2027-01-04","volume":126.0,"scheduled_hours":15.0,"peak_staff":4,"shifts":null,"paid_hours":null,"cost":null,"service_level":0.9042273846036584,"mean_wait":10.955816453211025,"utilization":0.41426723558592904,"p_abandon":0.0,"met":true}],"sensitivity":[{"volume":1.0,"service_level":0.9042273846036584,"worst_interval":0.8219462967383717,"mean_wait":10.955816453211025,"missed_intervals":0,"missed_days":0},{"volume":1.05,"service_level":0.8900837750818132,"worst_interval":0.8002930592097028,"mean_wait":12.933180724725238,"missed_intervals":0,"missed_days":0},{"volume":1.1,"service_level":0.8747681298128915,"worst_interval":0.7775116060524466,"mean_wait":15.178194810849611,"missed_intervals":1,"missed_days":1}]}
0662f158bc3f6a2a9a51959f	{"kind":"evaluate","summary":"This staffing answers 95.6% of calls in 20s, and 92.4% in the worst interval. It meets every target.","notes":["Times come from 'start'.","Volume comes from 'volume'.","Handle time is 'aht' in seconds.","Calls arrive at random (Poisson), handle times are exponential, and callers never give up. The queue carries over between intervals, and a call counts in the interval of its arrival."],"method":"exact","interval":3600.0,"within":20.0,"targets":["80% in 20s"],"patience":null,"shrinkage":0.0,"concurrency":1,"cyclic":false,"met":true,"metrics":{"service_level":0.9559953586597058,"mean_wait":4.181739064401779,"utilization":0.3452099797043713,"p_abandon":0.0},"scheduled_hours":18.0,"checks":[{"target":"80% in 20s","metric":"service_level","limit":0.8,"per_day":false,"worst":0.9238934952027231,"at":"2027-01-04T12:00:00","missed":0}],"intervals":[{"start":"2027-01-04T09:00:00","volume":30.0,"aht":180.0,"required":4,"scheduled":5,"on_duty":5,"service_level":0.9878541121652912,"mean_wait":0.917689638623883,"utilization":0.28491368879228673,"p_abandon":0.0,"met":true},{"start":"2027-01-04T10:00:00","volume":31.0,"aht":180.0,"required":4,"scheduled":5,"on_duty":5,"service_level":0.9844944567309338,"mean_wait":1.2010804439734888,"utilization":0.3094834715418227,"p_abandon":0.0,"met":true},{"start":"2027-01-04T11:00:00","volume":32.0,"aht":180.0,"required":4,"scheduled":4,"on_duty":4,"service_level":0.9316243226817307,"mean_wait":6.650090033883982,"utilization":0.39869049486367736,"p_abandon":0.0,"met":true},{"start":"2027-01-04T12:00:00","volume":33.0,"aht":180.0,"required":4,"scheduled":4,"on_duty":4,"service_level":0.9238934952027231,"mean_wait":7.555516912377035,"utilization":0.41175796338835663,"p_abandon":0.0,"met":true}],"days":[{"date":"2027-01-04","volume":126.0,"scheduled_hours":18.0,"peak_staff":5,"shifts":null,"paid_hours":null,"cost":null,"service_level":0.9559953586597058,"mean_wait":4.181739064401779,"utilization":0.3452099797043713,"p_abandon":0.0,"met":true}],"sensitivity":[{"volume":1.0,"service_level":0.9559953586597058,"worst_interval":0.9238934952027231,"mean_wait":4.181739064401779,"missed_intervals":0,"missed_days":0},{"volume":1.05,"service_level":0.9483417519853592,"worst_interval":0.9112625673891276,"mean_wait":5.020405109480458,"missed_intervals":0,"missed_days":0},{"volume":1.1,"service_level":0.9398833089605667,"worst_interval":0.8974136188263757,"mean_wait":5.981030385840332,"missed_intervals":0,"missed_days":0}]}
0662f158be29328d3b52c3b5	{"kind":"read","summary":"Read 20 intervals of 1h from 2027-01-04 to 2027-01-08, with a volume of 657 and a mean handle time of 3min.","notes":["Times come from 'start'.","Volume comes from 'volume'.","Handle time is 'aht' in seconds."],"interval":3600.0,"volume":657.0,"aht":180.0,"volume_cv":null,"timezone":null,"queue":null,"queues":[],"sheets":[],"date_order":null,"filled":0,"columns":[{"heading":"start","role":"start","example":"2027-01-04 09:00:00.000000"},{"heading":"volume","role":"volume","example":"30"},{"heading":"aht","role":"aht","example":"180"}],"intervals":[{"start":"2027-01-04T09:00:00","volume":30.0,"aht":180.0},{"start":"2027-01-04T10:00:00","volume":31.0,"aht":180.0},{"start":"2027-01-04T11:00:00","volume":32.0,"aht":180.0},{"start":"2027-01-04T12:00:00","volume":33.0,"aht":180.0},{"start":"2027-01-05T09:00:00","volume":34.0,"aht":180.0},{"start":"2027-01-05T10:00:00","volume":35.0,"aht":180.0},{"start":"2027-01-05T11:00:00","volume":36.0,"aht":180.0},{"start":"2027-01-05T12:00:00","volume":30.0,"aht":180.0},{"start":"2027-01-06T09:00:00","volume":31.0,"aht":180.0},{"start":"2027-01-06T10:00:00","volume":32.0,"aht":180.0},{"start":"2027-01-06T11:00:00","volume":33.0,"aht":180.0},{"start":"2027-01-06T12:00:00","volume":34.0,"aht":180.0},{"start":"2027-01-07T09:00:00","volume":35.0,"aht":180.0},{"start":"2027-01-07T10:00:00","volume":36.0,"aht":180.0},{"start":"2027-01-07T11:00:00","volume":30.0,"aht":180.0},{"start":"2027-01-07T12:00:00","volume":31.0,"aht":180.0},{"start":"2027-01-08T09:00:00","volume":32.0,"aht":180.0},{"start":"2027-01-08T10:00:00","volume":33.0,"aht":180.0},{"start":"2027-01-08T11:00:00","volume":34.0,"aht":180.0},{"start":"2027-01-08T12:00:00","volume":35.0,"aht":180.0}]}
0662f158dcb84a411d7566d8	{"kind":"fit","summary":"Of 120 calls offered, 0 gave up (0.0%). Mean handle time is 2min 40s. Handle times are not exponential: plan with Erlang C, then simulate with service_distribution = \\"gamma\\" and service_scv = 0.134.","notes":["Read log.csv as text in UTF-8, separated by commas.","Read 'arrival' as start, 'wait' as wait and 'handle time' as handle.","The log has no outcomes, so a call with no handle time counts as abandoned.","Nobody gave up, so the log cannot show patience."],"model":"simulation","advice":"Handle times are not exponential: plan with Erlang C, then simulate with service_distribution = \\"gamma\\" and service_scv = 0.134.","offered":120,"answered":120,"abandoned":0,"diverted":0,"aht":159.83333333333334,"service_scv":0.1337398328260313,"service_distribution":"gamma","mean_wait":3.925,"patience":null,"patience_low":null,"patience_high":null,"interval":1800.0,"timezone":null,"checks":[{"name":"poisson_arrivals","holds":null,"value":null,"p_value":null,"verdict":"Too few calls arrive close together to test whether arrivals are Poisson."},{"name":"exponential_service","holds":false,"value":0.1337398328260313,"p_value":1.7495301123029182e-17,"verdict":"Handle times vary less than exponential ones, and are closest to gamma."}],"intervals":[{"start":"2027-01-04T09:00:00","volume":60,"abandoned":0,"aht":161.5},{"start":"2027-01-04T09:30:00","volume":60,"abandoned":0,"aht":158.16666666666666}],"service_times":[60.0,63.0,64.0,65.0,66.0,67.0,71.0,72.0,73.0,74.0,78.0,79.0,80.0,81.0,82.0,86.0,87.0,88.0,89.0,93.0,94.0,95.0,96.0,97.0,101.0,102.0,103.0,104.0,108.0,109.0,110.0,111.0,115.0,116.0,117.0,118.0,119.0,123.0,124.0,125.0,126.0,130.0,131.0,132.0,133.0,134.0,138.0,139.0,140.0,141.0,145.0,146.0,147.0,148.0,152.0,153.0,154.0,155.0,156.0,160.0,161.0,162.0,163.0,167.0,168.0,169.0,170.0,171.0,175.0,176.0,177.0,178.0,182.0,183.0,184.0,185.0,189.0,190.0,191.0,192.0,193.0,197.0,198.0,199.0,200.0,204.0,205.0,206.0,207.0,208.0,212.0,213.0,214.0,215.0,219.0,220.0,221.0,222.0,226.0,227.0,228.0,229.0,230.0,234.0,235.0,236.0,237.0,241.0,242.0,243.0,244.0,245.0,249.0,250.0,251.0,252.0,256.0,257.0,258.0,259.0],"service_families":[{"name":"exponential","distance":0.31644905374702076},{"name":"gamma","distance":0.09036924540168012},{"name":"lognormal","distance":0.10947949253221712}],"service_curve":[{"time":0.0,"observed":1.0,"exponential":1.0,"fitted":1.0},{"time":4.296833333333334,"observed":1.0,"exponential":0.9734749253879689,"fitted":0.9999999996140607},{"time":8.593666666666667,"observed":1.0,"exponential":0.9476534303591115,"fitted":0.9999999423661973},{"time":12.890500000000001,"observed":1.0,"exponential":0.9225168524124889,"fitted":0.9999989980467723},{"time":17.187333333333335,"observed":1.0,"exponential":0.8980470240713915,"fitted":0.9999927764574683},{"time":21.484166666666667,"observed":1.0,"exponential":0.8742262597527853,"fitted":0.9999678416838097},{"time":25.781000000000002,"observed":1.0,"exponential":0.8510373429850459,"fitted":0.9998944403280777},{"time":30.077833333333338,"observed":1.0,"exponential":0.8284635139647427,"fitted":0.9997191637189604},{"time":34.37466666666667,"observed":1.0,"exponential":0.8064884574434825,"fitted":0.9993592507666936},{"time":38.6715,"observed":1.0,"exponential":0.7850962909360523,"fitted":0.9986997489793035},{"time":42.968333333333334,"observed":1.0,"exponential":0.7642715532413445,"fitted":0.9975940983211824},{"time":47.26516666666667,"observed":1.0,"exponential":0.743999193267765,"fitted":0.9958680900300466},{"time":51.562000000000005,"observed":1.0,"exponential":0.7242645591550465,"fitted":0.9933266849410397},{"time":55.85883333333334,"observed":1.0,"exponential":0.7050533876846091,"fitted":0.9897628868005107},{"time":60.155666666666676,"observed":0.9916666666666667,"exponential":0.6863517939708095,"fitted":0.9849677452691668},{"time":64.4525,"observed":0.975,"exponential":0.6681462614256324,"fitted":0.9787405782734163},{"time":68.74933333333334,"observed":0.95,"exponential":0.6504236319895679,"fitted":0.9708986138455208},{"time":73.04616666666668,"observed":0.925,"exponential":0.6331710966216162,"fitted":0.961285418655764},{"time":77.343,"observed":0.9166666666666666,"exponential":0.6163761860415463,"fitted":0.9497776711452293},{"time":81.63983333333334,"observed":0.8833333333333333,"exponential":0.6000267617177151,"fitted":0.9362900264369933},{"time":85.93666666666667,"observed":0.875,"exponential":0.5841110070939374,"fitted":0.9207779908879444},{"time":90.2335,"observed":0.8416666666666667,"exponential":0.5686174190490619,"fitted":0.9032388661089459},{"time":94.53033333333335,"observed":0.825,"exponential":0.553534799583085,"fitted":0.8837109310509076},{"time":98.82716666666667,"observed":0.8,"exponential":0.538852247723788,"fitted":0.8622711060562251},{"time":103.12400000000001,"observed":0.775,"exponential":0.5245591516480539,"fitted":0.8390313871945776},{"time":107.42083333333335,"observed":0.7666666666666666,"exponential":0.5106451810121655,"fitted":0.814134357042452},{"time":111.71766666666667,"observed":0.7333333333333334,"exponential":0.4971002794855437,"fitted":0.7877480744490404},{"time":116.01450000000001,"observed":0.7166666666666667,"exponential":0.4839146574825281,"fitted":0.7600606260358943},{"time":120.31133333333335,"observed":0.6916666666666667,"exponential":0.4710787850869485,"fitted":0.7312745911864967},{"time":124.60816666666668,"observed":0.675,"exponential":0.4585833851643723,"fitted":0.7016016345023683},{"time":128.905,"observed":0.6583333333333333,"exponential":0.44641942665704953,"fitted":0.6712573988236358},{"time":133.20183333333335,"observed":0.625,"exponential":0.4345781180567111,"fitted":0.6404568308610845},{"time":137.49866666666668,"observed":0.6166666666666667,"exponential":0.4230509010505008,"fitted":0.6094100324532483},{"time":141.7955,"observed":0.5833333333333333,"exponential":0.41182944433544927,"fitted":0.5783186949673222},{"time":146.09233333333336,"observed":0.5666666666666667,"exponential":0.4009056375970201,"fitted":0.5473731433520233},{"time":150.38916666666668,"observed":0.55,"exponential":0.3902715856473753,"fitted":0.5167499902960224},{"time":154.686,"observed":0.525,"exponential":0.37991960271912295,"fitted":0.48661037994752354},{"time":158.98283333333336,"observed":0.5083333333333333,"exponential":0.36984220691042496,"fitted":0.4570987845320814},{"time":163.27966666666669,"observed":0.475,"exponential":0.3600321147774477,"fitted":0.4283423055962028},{"time":167.5765,"observed":0.4666666666666667,"exponential":0.35048223607024853,"fitted":0.40045042400988623},{"time":171.87333333333333,"observed":0.43333333333333335,"exponential":0.34118566860829375,"fitted":0.37351513872261427},{"time":176.1701666666667,"observed":0.41666666666666663,"exponential":0.332135693291903,"fitted":0.3476114330038328},{"time":180.467,"observed":0.4,"exponential":0.3233257692460165,"fitted":0.3227980079427933},{"time":184.76383333333334,"observed":0.375,"exponential":0.31474952909277365,"fitted":0.2991182258014789},{"time":189.0606666666667,"observed":0.3583333333333333,"exponential":0.3064007743494861,"fitted":0.2766012099273712},{"time":193.35750000000002,"observed":0.32499999999999996,"exponential":0.2982734709486819,"fitted":0.2552630529186474},{"time":197.65433333333334,"observed":0.31666666666666665,"exponential":0.29036174487697863,"fitted":0.23510809023492818},{"time":201.9511666666667,"observed":0.29166666666666663,"exponential":0.2826598779296372,"fitted":0.21613020216635287},{"time":206.24800000000002,"observed":0.2666666666666667,"exponential":0.275162303577726,"fitted":0.1983141127764301},{"time":210.54483333333334,"observed":0.25,"exponential":0.26786360294490846,"fitted":0.18163665993805111},{"time":214.8416666666667,"observed":0.22499999999999998,"exponential":0.26075850089094726,"fitted":0.16606801575389185},{"time":219.13850000000002,"observed":0.20833333333333337,"exponential":0.2538418621990935,"fitted":0.1515728414004514},{"time":223.43533333333335,"observed":0.18333333333333335,"exponential":0.24710868786460566,"fitted":0.13811136470270668},{"time":227.7321666666667,"observed":0.16666666666666663,"exponential":0.24055411148171585,"fitted":0.12564037250604038},{"time":232.02900000000002,"observed":0.14166666666666672,"exponential":0.23417339572643245,"fitted":0.11411411315888469},{"time":236.32583333333335,"observed":0.1166666666666667,"exponential":0.22796192893263617,"fitted":0.10348510716621145},{"time":240.6226666666667,"observed":0.10833333333333328,"exponential":0.22191522175899545,"fitted":0.09370486634633118},{"time":244.91950000000003,"observed":0.07499999999999996,"exponential":0.21602890394429267,"fitted":0.084724523656233},{"time":249.21633333333335,"observed":0.05833333333333335,"exponential":0.21029872114881504,"fitted":0.07649537728440389},{"time":253.51316666666668,"observed":0.033333333333333326,"exponential":0.20472053187952796,"fitted":0.06896935368827921},{"time":257.81,"observed":0.01666666666666672,"exponential":0.19929030449680882,"fitted":0.06209939502061174}],"patience_curve":[]}
0662f158e58028b72acd88f2	{"kind":"forecast","summary":"Expect a volume of 261 from 2027-01-04 to 2027-01-05. A day's total is typically out by 3.7%. On past weeks this method's error by interval was 1.0% of volume, and that of the four-week mean 0.0%.","notes":["Times come from 'start'.","Volume comes from 'volume'.","Handle time is 'aht' in seconds.","Learnt from 35 days of history, 2026-11-30 to 2027-01-03.","The backtest has only 3 forecasts, so the band and volume_cv are rough."],"interval":3600.0,"timezone":null,"queue":null,"volume":261.46026767537705,"volume_cv":0.03734356917593315,"intervals":[{"start":"2027-01-04T09:00:00","volume":30.301562855971387,"low":29.652557984974127,"high":30.873763093986597,"aht":180.0},{"start":"2027-01-04T10:00:00","volume":31.165890639974705,"low":30.507388490185676,"high":31.7463907596875,"aht":180.0},{"start":"2027-01-04T11:00:00","volume":32.046645429153244,"low":31.3785830147179,"high":32.63550063445851,"aht":180.0},{"start":"2027-01-04T12:00:00","volume":32.914370579875325,"low":32.237000499491096,"high":33.51136026740505,"aht":180.0},{"start":"2027-01-05T09:00:00","volume":33.853384608474116,"low":33.16549448438145,"high":34.459586791349594,"aht":180.0},{"start":"2027-01-05T10:00:00","volume":34.88531539209095,"low":34.18659824353111,"high":35.50098081926477,"aht":180.0},{"start":"2027-01-05T11:00:00","volume":35.93551479192401,"low":35.22591900314858,"high":36.56068878369769,"aht":180.0},{"start":"2027-01-05T12:00:00","volume":30.357583377913315,"low":29.707476548370053,"high":30.930763105128914,"aht":180.0}],"days":[{"date":"2027-01-04","volume":126.42846950497466,"low":118.88703108229875,"high":134.26460807263825,"aht":180.0,"holiday":false},{"date":"2027-01-05","volume":135.0317981704024,"low":126.83065687636912,"high":143.55948218797135,"aht":179.99999999999997,"holiday":false}],"backtest":{"forecasts":3,"error":0.010283008352086235,"baseline_error":0.0,"coverage":1.0,"methods":[{"method":"forecast","error":0.010283008352086235,"day_error":0.002900433441434164,"bias":0.0016656394904945727,"aht_error":1.5789838572446671e-16},{"method":"four-week mean","error":0.0,"day_error":0.0,"bias":0.0,"aht_error":0.0},{"method":"last week","error":0.0,"day_error":0.0,"bias":0.0,"aht_error":0.0}],"days":[{"date":"2026-12-14","actual":126.0,"forecast":127.52413944830423,"four_week_mean":126.0},{"date":"2026-12-15","actual":135.0,"forecast":134.89993760025268,"four_week_mean":135.0},{"date":"2026-12-16","actual":130.0,"forecast":130.67916111988688,"four_week_mean":130.0},{"date":"2026-12-17","actual":132.0,"forecast":132.28996019541495,"four_week_mean":132.0},{"date":"2026-12-18","actual":134.0,"forecast":133.90809039635081,"four_week_mean":134.0},{"date":"2026-12-19","actual":129.0,"forecast":129.68138427520373,"four_week_mean":129.0},{"date":"2026-12-20","actual":138.0,"forecast":137.17754322238966,"four_week_mean":138.0},{"date":"2026-12-21","actual":126.0,"forecast":126.88505744842705,"four_week_mean":126.0},{"date":"2026-12-22","actual":135.0,"forecast":134.98259740617337,"four_week_mean":135.0},{"date":"2026-12-23","actual":130.0,"forecast":130.4181517519106,"four_week_mean":130.0},{"date":"2026-12-24","actual":132.0,"forecast":132.19759857610399,"four_week_mean":132.0},{"date":"2026-12-25","actual":134.0,"forecast":133.98074703537623,"four_week_mean":134.0},{"date":"2026-12-26","actual":129.0,"forecast":129.41374406393228,"four_week_mean":129.0},{"date":"2026-12-27","actual":138.0,"forecast":137.57066254961472,"four_week_mean":138.0},{"date":"2026-12-28","actual":126.0,"forecast":126.57217557085664,"four_week_mean":126.0},{"date":"2026-12-29","actual":135.0,"forecast":134.99812490751026,"four_week_mean":135.0},{"date":"2026-12-30","actual":130.0,"forecast":130.26875070928938,"four_week_mean":130.0},{"date":"2026-12-31","actual":132.0,"forecast":132.0522477115019,"four_week_mean":132.0},{"date":"2027-01-01","actual":134.0,"forecast":134.0580396797348,"four_week_mean":134.0},{"date":"2027-01-02","actual":129.0,"forecast":129.28816653308678,"four_week_mean":129.0},{"date":"2027-01-03","actual":138.0,"forecast":137.77087246633,"four_week_mean":138.0}]}}
0662f158f59c4405218281f0	{"kind":"analyze","summary":"In M/M/12, utilization is 83.3% and the mean wait in the queue is 40.4s.","notes":[],"model":"M/M/12","method":"exact","formula":"Erlang C","servers":12,"scheduled":null,"places":null,"waiting_places":null,"arrivals":0.05555555555555555,"service":180.0,"discipline":"FIFO","within":null,"metrics":{"utilization":0.8333333333333334,"p_empty":0.000035876279743338445,"p_full":0.0,"p_wait":0.44938822429827086,"p_loss":0.0,"p_abandon":0.0,"service_level":null,"mean_wait":40.44494018684438,"mean_wait_served":40.44494018684438,"mean_sojourn":220.44494018684438,"mean_in_queue":2.2469411214913544,"mean_in_system":12.246941121491353,"var_in_queue":19.667607932956074,"var_in_system":34.16149017593878,"throughput":0.05555555555555555},"targets":[],"classes":[],"state_probabilities":null,"curve_over":"arrivals","curve":[{"value":0.02041913710924023,"utilization":0.3062870566386035,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.010020272108438972},{"value":0.024811189415029643,"utilization":0.3721678412254448,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.05747524345654987},{"value":0.029203241720819062,"utilization":0.438048625812286,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.22992665694759193},{"value":0.03359529402660847,"utilization":0.503929410399127,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.7176246822469992},{"value":0.037987346332397885,"utilization":0.5698101949859683,"p_loss":0.0,"p_abandon":0.0,"mean_wait":1.8807023644524958},{"value":0.0423793986381873,"utilization":0.6356909795728094,"p_loss":0.0,"p_abandon":0.0,"mean_wait":4.363925507869383},{"value":0.04677145094397672,"utilization":0.701571764159651,"p_loss":0.0,"p_abandon":0.0,"mean_wait":9.357565892073175},{"value":0.05116350324976614,"utilization":0.7674525487464922,"p_loss":0.0,"p_abandon":0.0,"mean_wait":19.319163527304866},{"value":0.05555555555555555,"utilization":0.8333333333333334,"p_loss":0.0,"p_abandon":0.0,"mean_wait":40.44494018684438},{"value":0.05722222222222222,"utilization":0.8583333333333334,"p_loss":0.0,"p_abandon":0.0,"mean_wait":54.660788773853305},{"value":0.058888888888888886,"utilization":0.8833333333333332,"p_loss":0.0,"p_abandon":0.0,"mean_wait":75.68507473341822},{"value":0.06055555555555554,"utilization":0.9083333333333332,"p_loss":0.0,"p_abandon":0.0,"mean_wait":109.09034613374831},{"value":0.062222222222222213,"utilization":0.9333333333333332,"p_loss":0.0,"p_abandon":0.0,"mean_wait":168.80253188834456}]}
0662f15915c7ffa1f9d6c6d3	{"kind":"markov","summary":"In the long run the likeliest state is 0, at 83.3%.","notes":[],"method":"exact","stationary":[0.8333333333333333,0.16666666666666669],"distribution":null,"long_run":null,"states":[{"name":"0","closed_class":1,"equilibrium":0.8333333333333333},{"name":"1","closed_class":1,"equilibrium":0.16666666666666669}]}
0662f158f8e5d27233b484af	{"kind":"design","summary":"You need 14 servers: 88.8% start within 20s. With 13, 79.6% start within 20s.","notes":[],"model":"M/M/14","method":"exact","formula":"Erlang C","servers":14,"scheduled":null,"places":null,"waiting_places":null,"arrivals":0.05555555555555555,"service":180.0,"discipline":"FIFO","within":20.0,"metrics":{"utilization":0.7142857142857143,"p_empty":0.00004337292689762377,"p_full":0.0,"p_wait":0.17413193359504986,"p_loss":0.0,"p_abandon":0.0,"service_level":0.8883500191794669,"mean_wait":7.8359370117772436,"mean_wait_served":7.8359370117772436,"mean_sojourn":187.83593701177725,"mean_in_queue":0.4353298339876246,"mean_in_system":10.435329833987625,"var_in_queue":2.4224669395660547,"var_in_system":14.163786275516552,"throughput":0.05555555555555555},"targets":[{"target":"80% in 20s","metric":"service_level","limit":0.8,"within":20.0,"value":0.8883500191794669,"met":true,"one_less":0.795594788417783}],"classes":[],"state_probabilities":null,"curve_over":"servers","curve":[{"value":11.0,"utilization":0.9090909090909091,"p_loss":0.0,"p_abandon":0.0,"mean_wait":122.78127684407983,"service_level":0.3896138117291533},{"value":12.0,"utilization":0.8333333333333334,"p_loss":0.0,"p_abandon":0.0,"mean_wait":40.44494018684438,"service_level":0.6401580403740067},{"value":13.0,"utilization":0.769230769230769,"p_loss":0.0,"p_abandon":0.0,"mean_wait":17.11622718218957,"service_level":0.795594788417783},{"value":14.0,"utilization":0.7142857142857143,"p_loss":0.0,"p_abandon":0.0,"mean_wait":7.8359370117772436,"service_level":0.8883500191794669},{"value":15.0,"utilization":0.6666666666666667,"p_loss":0.0,"p_abandon":0.0,"mean_wait":3.6735252122875677,"service_level":0.9414528428690222},{"value":16.0,"utilization":0.6249999999999999,"p_loss":0.0,"p_abandon":0.0,"mean_wait":1.7202099271011388,"service_level":0.9705604925032155},{"value":17.0,"utilization":0.5882352941176471,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.793957113788712,"service_level":0.9858147177291058},{"value":18.0,"utilization":0.5555555555555555,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.3583862422785306,"service_level":0.993451689380027},{"value":19.0,"utilization":0.5263157894736842,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.15747115022870406,"service_level":0.9971034800626619},{"value":20.0,"utilization":0.5,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.06716026879428097,"service_level":0.998771739469646},{"value":21.0,"utilization":0.47619047619047616,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.02775688466204973,"service_level":0.9995003262507155},{"value":22.0,"utilization":0.4545454545454547,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.011107173052767845,"service_level":0.9998048120647156},{"value":23.0,"utilization":0.434782608695652,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.00430197507085156,"service_level":0.9999267134149986}],"unknown":"servers","binding":"80% in 20s","one_less":{"utilization":0.769230769230769,"p_empty":0.0000409935010311615,"p_full":0.0,"p_wait":0.2852704530364929,"p_loss":0.0,"p_abandon":0.0,"service_level":0.795594788417783,"mean_wait":17.11622718218957,"mean_wait_served":17.11622718218957,"mean_sojourn":197.11622718218956,"mean_in_queue":0.9509015101216427,"mean_in_system":10.950901510121641,"var_in_queue":6.386031228980973,"var_in_system":19.2387357593459,"throughput":0.055555555555555546},"fractional_servers":13.047492864241105}
0662f15902a67234df3b8847	{"kind":"operate","summary":"M/M/12 can take up to 181.4/h (9.07 Erlangs), at which 80% start within 20s.","notes":[],"model":"M/M/12","method":"exact","formula":"Erlang C","servers":12,"scheduled":null,"places":null,"waiting_places":null,"arrivals":0.05038949138317473,"service":180.0,"discipline":"FIFO","within":20.0,"metrics":{"utilization":0.7558423707476211,"p_empty":0.0001044886815275644,"p_full":0.0,"p_wait":0.27695661578825626,"p_loss":0.0,"p_abandon":0.0,"service_level":0.8000000000000085,"mean_wait":17.015029387140746,"mean_wait_served":17.015029387140746,"mean_sojourn":197.01502938714074,"mean_in_queue":0.8573786766877937,"mean_in_system":9.927487125659246,"var_in_queue":5.430680088706663,"var_in_system":17.01281507853772,"throughput":0.050389491383174737},"targets":[{"target":"80% in 20s","metric":"service_level","limit":0.8,"within":20.0,"value":0.8000000000000085,"met":true,"one_less":null}],"classes":[],"state_probabilities":null,"curve_over":"arrivals","curve":[{"value":0.016926579447994004,"utilization":0.25389869171991014,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.0017102375183897396,"service_level":0.9999685423653767},{"value":0.021109443439891594,"utilization":0.31664165159837393,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.013590894387321395,"service_level":0.9997510567988193},{"value":0.025292307431789184,"utilization":0.3793846114768377,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.06791876051929037,"service_level":0.9987715770701616},{"value":0.029475171423686775,"utilization":0.44212757135530173,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.24827588128067202,"service_level":0.9956112893550774},{"value":0.03365803541558436,"utilization":0.5048705312337655,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.7283601792988834,"service_level":0.9875759159126929},{"value":0.037840899407481955,"utilization":0.5676134911122294,"p_loss":0.0,"p_abandon":0.0,"mean_wait":1.8252905177994883,"service_level":0.9704378892053718},{"value":0.04202376339937955,"utilization":0.6303564509906933,"p_loss":0.0,"p_abandon":0.0,"mean_wait":4.090595429005887,"service_level":0.9384209672657331},{"value":0.04620662739127714,"utilization":0.693099410869157,"p_loss":0.0,"p_abandon":0.0,"mean_wait":8.5088752147928,"service_level":0.8843714779539916},{"value":0.05038949138317473,"utilization":0.7558423707476211,"p_loss":0.0,"p_abandon":0.0,"mean_wait":17.015029387140746,"service_level":0.8000000000000085},{"value":0.05283106767569852,"utilization":0.7924660151354779,"p_loss":0.0,"p_abandon":0.0,"mean_wait":25.440300565269254,"service_level":0.7331017549999568},{"value":0.05527264396822232,"utilization":0.8290896595233348,"p_loss":0.0,"p_abandon":0.0,"mean_wait":38.493046833089956,"service_level":0.6507855992163032},{"value":0.0577142202607461,"utilization":0.8657133039111916,"p_loss":0.0,"p_abandon":0.0,"mean_wait":59.987965049241154,"service_level":0.5510004579308878},{"value":0.06015579655326989,"utilization":0.9023369482990485,"p_loss":0.0,"p_abandon":0.0,"mean_wait":99.44072662520107,"service_level":0.431604512442643}],"binding":"80% in 20s"}
0662f159044115f0979fd667	{"kind":"optimize","summary":"The cheapest is 14 servers, at 306.12 an hour: 280 for servers, 26.12 for waiting.","notes":[],"model":"M/M/14","method":"exact","formula":"Erlang C","servers":14,"scheduled":null,"places":null,"waiting_places":null,"arrivals":0.05555555555555555,"service":180.0,"discipline":"FIFO","within":null,"metrics":{"utilization":0.7142857142857143,"p_empty":0.00004337292689762377,"p_full":0.0,"p_wait":0.17413193359504986,"p_loss":0.0,"p_abandon":0.0,"service_level":null,"mean_wait":7.8359370117772436,"mean_wait_served":7.8359370117772436,"mean_sojourn":187.83593701177725,"mean_in_queue":0.4353298339876246,"mean_in_system":10.435329833987625,"var_in_queue":2.4224669395660547,"var_in_system":14.163786275516552,"throughput":0.05555555555555555},"targets":[],"classes":[],"state_probabilities":null,"curve_over":"servers","curve":[{"value":11.0,"utilization":0.9090909090909091,"p_loss":0.0,"p_abandon":0.0,"mean_wait":122.78127684407983,"cost_per_hour":629.2709228135994},{"value":12.0,"utilization":0.8333333333333334,"p_loss":0.0,"p_abandon":0.0,"mean_wait":40.44494018684438,"cost_per_hour":374.8164672894813},{"value":13.0,"utilization":0.769230769230769,"p_loss":0.0,"p_abandon":0.0,"mean_wait":17.11622718218957,"cost_per_hour":317.05409060729863},{"value":14.0,"utilization":0.7142857142857143,"p_loss":0.0,"p_abandon":0.0,"mean_wait":7.8359370117772436,"cost_per_hour":306.11979003925745},{"value":15.0,"utilization":0.6666666666666667,"p_loss":0.0,"p_abandon":0.0,"mean_wait":3.6735252122875677,"cost_per_hour":312.2450840409586},{"value":16.0,"utilization":0.6249999999999999,"p_loss":0.0,"p_abandon":0.0,"mean_wait":1.7202099271011388,"cost_per_hour":325.7340330903371},{"value":17.0,"utilization":0.5882352941176471,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.793957113788712,"cost_per_hour":342.64652371262906},{"value":18.0,"utilization":0.5555555555555555,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.3583862422785306,"cost_per_hour":361.19462080759513},{"value":19.0,"utilization":0.5263157894736842,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.15747115022870406,"cost_per_hour":380.5249038340957},{"value":20.0,"utilization":0.5,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.06716026879428097,"cost_per_hour":400.2238675626476},{"value":21.0,"utilization":0.47619047619047616,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.02775688466204973,"cost_per_hour":420.0925229488735},{"value":22.0,"utilization":0.4545454545454547,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.011107173052767845,"cost_per_hour":440.0370239101759},{"value":23.0,"utilization":0.434782608695652,"p_loss":0.0,"p_abandon":0.0,"mean_wait":0.00430197507085156,"cost_per_hour":460.0143399169029}],"choose":"servers","cost_per_hour":306.11979003925745,"costs":{"servers":280.0,"waiting":26.119790039257474},"disciplines":{},"order":[]}
0662f15906131dc4849d41fd	{"kind":"simulate","summary":"Over 1,000,000 simulated customers of M/M/20, the mean wait in the queue is 68ms (52.2ms to 94.5ms).","notes":[],"method":"simulation","seed":1,"within":null,"metrics":{"utilization":0.5010321230299599,"p_empty":0.00005450359635745555,"p_full":0.0,"p_wait":0.0037069851720593116,"p_loss":0.0,"p_abandon":0.0,"service_level":null,"mean_wait":0.06804874843826424,"mean_wait_served":0.06804874843826424,"mean_sojourn":180.43224479558177,"mean_in_queue":0.0037806914948990637,"mean_in_system":10.024423152094098,"var_in_queue":0.011690298062496976,"var_in_system":10.112391374720815,"throughput":0.0555585750166919},"confidence_level":0.95,"confidence_intervals":{"utilization":{"low":0.4999995477225948,"high":0.5020710754190433},"p_empty":{"low":0.000028682435287658956,"high":0.00016083830594798803},"p_full":{"low":0.0,"high":0.0},"p_wait":{"low":0.003283120220853162,"high":0.004148840762811808},"p_loss":{"low":0.0,"high":0.0},"p_abandon":{"low":0.0,"high":0.0},"mean_wait":{"low":0.05223766825727483,"high":0.09450323291080552},"mean_wait_served":{"low":0.05223766825727483,"high":0.09450323291080552},"mean_sojourn":{"low":180.2284542738647,"high":180.6490353515589},"mean_in_queue":{"low":0.002902988195082803,"high":0.005239192452541713},"mean_in_system":{"low":10.003735464672996,"high":10.04509115131757},"var_in_queue":{"low":0.006845084800491809,"high":0.03072575517739784},"var_in_system":{"low":10.01914964409002,"high":10.20687921422024},"throughput":{"low":0.05545157695686658,"high":0.05566315272413272}},"settled":true,"targets":[],"customers":1000000,"model":"M/M/20","warmup":50000,"scheduled":null,"state_probabilities":null,"classes":[],"runs":null,"intervals":[],"days":[]}
0662f1590d585e66987c2746	{"kind":"sweep","summary":"With servers from 11 to 12, mean wait goes from 2min 3s to 40.4s.","notes":[],"model":"M/M/c","over":"servers","question":"analyze","spacing":"linear","method":"exact","featured":["mean_wait","mean_sojourn","utilization"],"rows":[{"value":11.0,"problem":null,"method":"exact","utilization":0.9090909090909091,"p_empty":0.000024752705411766495,"p_full":0.0,"p_wait":0.6821182046893324,"p_loss":0.0,"p_abandon":0.0,"service_level":null,"mean_wait":122.78127684407983,"mean_wait_served":122.78127684407983,"mean_sojourn":302.7812768440798,"mean_in_queue":6.821182046893323,"mean_in_system":16.821182046893323,"var_in_queue":96.71629846790002,"var_in_system":113.53748051479334,"throughput":0.05555555555555555},{"value":12.0,"problem":null,"method":"exact","utilization":0.8333333333333334,"p_empty":0.000035876279743338445,"p_full":0.0,"p_wait":0.44938822429827086,"p_loss":0.0,"p_abandon":0.0,"service_level":null,"mean_wait":40.44494018684438,"mean_wait_served":40.44494018684438,"mean_sojourn":220.44494018684438,"mean_in_queue":2.2469411214913544,"mean_in_system":12.246941121491353,"var_in_queue":19.667607932956074,"var_in_system":34.16149017593878,"throughput":0.05555555555555555}]}
0662f1591d919cf22f911a3a	{"kind":"little","summary":"The mean number present is 6.","notes":[],"method":"exact","solved":"count","arrivals":2.0,"count":6.0,"time":3.0}
0662f1591e7047508acbc6bc	{"kind":"poisson","summary":"In 60s, with 2 expected, the chance of exactly 3 arrivals is 18%, and of more is 14.3%.","notes":[],"method":"exact","count":3,"mean":2.0,"p_exactly":0.18044704431548356,"p_at_most":0.857123460498547,"p_more":0.14287653950145296,"counts":[{"count":0,"p_exactly":0.1353352832366127,"p_at_most":0.1353352832366127,"p_more":0.8646647167633873},{"count":1,"p_exactly":0.2706705664732254,"p_at_most":0.40600584970983844,"p_more":0.5939941502901616},{"count":2,"p_exactly":0.2706705664732254,"p_at_most":0.6766764161830634,"p_more":0.3233235838169366},{"count":3,"p_exactly":0.18044704431548356,"p_at_most":0.857123460498547,"p_more":0.14287653950145296},{"count":4,"p_exactly":0.09022352215774178,"p_at_most":0.9473469826562889,"p_more":0.052653017343711125},{"count":5,"p_exactly":0.03608940886309672,"p_at_most":0.9834363915193856,"p_more":0.01656360848061443},{"count":6,"p_exactly":0.012029802954365565,"p_at_most":0.9954661944737512,"p_more":0.004533805526248867},{"count":7,"p_exactly":0.0034370865583901616,"p_at_most":0.9989032810321413,"p_more":0.0010967189678587027},{"count":8,"p_exactly":0.0008592716395975402,"p_at_most":0.9997625526717389,"p_more":0.0002374473282611618},{"count":9,"p_exactly":0.00019094925324389823,"p_at_most":0.9999535019249828,"p_more":0.000046498075017263886}]}
0662f15928146fb7a0ff137f	{"kind":"link","summary":"To meet p_loss<=1e-4 on a link of 10 Mbit/s, 8 Mbit/s needs a buffer of 19 packets.","notes":["Packets are taken to arrive independently. Real traffic is burstier and needs more: give a trace, or a peak and a burst.","Senders are assumed not to back off. TCP does: it slows after a loss, and needs a buffer to fill the link."],"solved":"buffer","method":"exact","formula":"the embedded chain of M/G/1/N","capacity":10000000.0,"traffic":8000000.0,"packet_rate":666.6666666666666,"packet_size":1500.0,"places":19,"buffer":28500.0,"drain_time":0.0228,"metrics":{"utilization":0.7999405789023014,"p_empty":0.20005942109769861,"p_full":0.00007427637212306181,"p_wait":0.7998663025301785,"p_loss":0.00007427637212306181,"p_abandon":0.0,"service_level":null,"mean_wait":0.0023918344732574313,"mean_wait_served":0.0023918344732574313,"mean_sojourn":0.003591834473257431,"mean_in_queue":1.5944378776466923,"mean_in_system":2.394378456548994,"var_in_queue":4.909013262504788,"var_in_system":5.707013549189021,"throughput":666.6171490852512,"p99_wait":0.012326526664276416,"p99_sojourn":0.013526526671081819},"targets":[{"target":"p_loss<=1e-4","metric":"p_loss","limit":0.0001,"value":0.00007427637212306181,"met":true,"where":null}],"poisson":null,"trace":null,"series":null,"growth":null,"tcp":[],"loss_curve":[{"places":1,"p_loss":0.4444444444444444,"poisson_p_loss":null},{"places":2,"p_loss":0.1995703063631426,"poisson_p_loss":null},{"places":3,"p_loss":0.10329898984533877,"poisson_p_loss":null},{"places":4,"p_loss":0.05876410264339503,"poisson_p_loss":null},{"places":5,"p_loss":0.03529039643618075,"poisson_p_loss":null},{"places":6,"p_loss":0.021856676119047864,"poisson_p_loss":null},{"places":7,"p_loss":0.013784114539453872,"poisson_p_loss":null},{"places":8,"p_loss":0.008789509041650814,"poisson_p_loss":null},{"places":9,"p_loss":0.005643391420481734,"poisson_p_loss":null},{"places":10,"p_loss":0.003639231140254465,"poisson_p_loss":null},{"places":11,"p_loss":0.002353368429458412,"poisson_p_loss":null},{"places":12,"p_loss":0.0015245751852893648,"poisson_p_loss":null},{"places":13,"p_loss":0.000988804372029412,"poisson_p_loss":null},{"places":15,"p_loss":0.0004167682690229436,"poisson_p_loss":null},{"places":17,"p_loss":0.00017589435919480376,"poisson_p_loss":null},{"places":18,"p_loss":0.00011429640572126003,"poisson_p_loss":null},{"places":19,"p_loss":0.00007427637212306181,"poisson_p_loss":null},{"places":20,"p_loss":0.00004827175910232319,"poisson_p_loss":null},{"places":21,"p_loss":0.00003137266262212243,"poisson_p_loss":null},{"places":22,"p_loss":0.000020390125941410017,"poisson_p_loss":null},{"places":24,"p_loss":8.613400924243158e-6,"poisson_p_loss":null},{"places":26,"p_loss":3.6386579528948187e-6,"poisson_p_loss":null},{"places":28,"p_loss":1.537137766386191e-6,"poisson_p_loss":null},{"places":30,"p_loss":6.493613894455298e-7,"poisson_p_loss":null},{"places":31,"p_loss":4.2205949317034364e-7,"poisson_p_loss":null},{"places":32,"p_loss":2.7432224238010563e-7,"poisson_p_loss":null},{"places":34,"p_loss":1.158873303643293e-7,"poisson_p_loss":null},{"places":36,"p_loss":4.8956577993829104e-8,"poisson_p_loss":null},{"places":38,"p_loss":2.068169912900835e-8,"poisson_p_loss":null}],"trade_off":[{"capacity":9000000.0,"p_loss":0.0001,"places":32,"poisson_places":null},{"capacity":10000000.0,"p_loss":0.0001,"places":19,"poisson_places":null},{"capacity":11000000.0,"p_loss":0.0001,"places":14,"poisson_places":null},{"capacity":12500000.0,"p_loss":0.0001,"places":11,"poisson_places":null},{"capacity":15000000.0,"p_loss":0.0001,"places":9,"poisson_places":null},{"capacity":17500000.0,"p_loss":0.0001,"places":7,"poisson_places":null},{"capacity":20000000.0,"p_loss":0.0001,"places":7,"poisson_places":null},{"capacity":25000000.0,"p_loss":0.0001,"places":6,"poisson_places":null},{"capacity":30000000.0,"p_loss":0.0001,"places":5,"poisson_places":null}]}
0662f1593184e71002486390	{"kind":"network","summary":"The cheapest network that meets the targets costs 6.","notes":["Delay and loss treat each direction of each link as its own queue, with Poisson arrivals from senders that do not back off. Real traffic is burstier: check an important link against a trace.","Read links.csv as text in UTF-8, separated by commas.","Read demands.csv as text in UTF-8, separated by commas."],"status":"optimal","cost":6.0,"lower_bound":6.0,"method":"exact","times":1,"failures":0,"targets":[{"target":"utilization<=80%","metric":"utilization","limit":0.8,"value":0.6666666666666666,"met":true,"where":"on A–B with every link up"}],"links":[{"from":"A","to":"B","capacity":60000000.0,"installed":null,"cost":1.0,"utilization":0.6666666666666666,"normal_utilization":0.6666666666666666,"load":40000000.0,"towards":"B","failure":null,"time":null,"binding":null,"binding_failure":null,"binding_time":null,"places":null,"drain_time":null},{"from":"B","to":"C","capacity":1000000000.0,"installed":null,"cost":4.0,"utilization":0.065,"normal_utilization":0.065,"load":65000000.0,"towards":"C","failure":null,"time":null,"binding":"utilization<=80%","binding_failure":null,"binding_time":null,"places":null,"drain_time":null},{"from":"A","to":"C","capacity":60000000.0,"installed":null,"cost":1.0,"utilization":0.0,"normal_utilization":0.0,"load":0.0,"towards":"C","failure":null,"time":null,"binding":null,"binding_failure":null,"binding_time":null,"places":null,"drain_time":null}],"unprotected":[],"demands":[{"from":"A","to":"C","rate":40000000.0,"mean_sojourn":0.00041241711229946524,"failure":null,"time":null},{"from":"B","to":"C","rate":25000000.0,"mean_sojourn":0.00001241711229946524,"failure":null,"time":null}],"nodes":[{"name":"A","longitude":null,"latitude":null},{"name":"B","longitude":null,"latitude":null},{"name":"C","longitude":null,"latitude":null}]}
0662f1593997ba8e9ce34831	{"kind":"little","summary":"The mean number present is 6.","notes":[],"method":"exact","solved":"count","arrivals":2.0,"count":6.0,"time":3.0}
\.
COPY public.schedules (id, name, job, cron, timezone, "window", emails, webhook, paused, next_run_at, created_at) FROM stdin;
0662f15824a48482818528f8	Shifts	{"kind": "plan", "forecast": "stored:calls", "targets": ["80% in 20s"], "shifts": [{"name": "short", "length": "7200s"}]}	0 7 * * MON	Europe/Berlin	next week	["team@example.com"]	http://127.0.0.1:46649/hook	t	\N	2026-12-19 05:47:45.700776+05:45
0662f15825f72ba87194c7b3	Équipe	{"kind": "little", "arrivals": "2/s", "time": "3s"}	0 7 * * MON	Europe/Berlin	\N	["team@example.com"]	http://127.0.0.1:46649/hook	f	2026-12-21 11:45:00+05:45	2026-12-19 05:47:45.787456+05:45
\.
COPY public.secrets (name, value) FROM stdin;
\.
COPY public.versions (id, name, version, kind, created_at, filename, rows, columns, notes, queues, timezone, "interval", volume_cv, first_day, last_day, has_aht) FROM stdin;
1	calls	1	forecast	2026-12-19 05:47:45.129897+05:45	draft.csv	4	[]	["Read draft.csv as text in UTF-8, separated by commas.", "Times come from 'start'.", "Volume comes from 'volume'.", "Handle time is 'aht' in seconds.", "Took the times as local time in Asia/Tokyo."]	[]	Asia/Tokyo	3600	\N	2027-01-04	2027-01-04	t
2	calls	2	forecast	2026-12-19 05:47:45.234364+05:45	calls.csv	20	[]	["Read calls.csv as text in UTF-8, separated by commas.", "Times come from 'start'.", "Volume comes from 'volume'.", "Handle time is 'aht' in seconds."]	[]	\N	3600	\N	2027-01-04	2027-01-08	t
3	history	1	forecast	2026-12-19 05:47:45.332171+05:45	history.csv	140	[]	["Read history.csv as text in UTF-8, separated by commas.", "Times come from 'start'.", "Volume comes from 'volume'.", "Handle time is 'aht' in seconds."]	[]	\N	3600	\N	2026-11-30	2027-01-03	t
4	log	1	table	2026-12-19 05:47:45.64683+05:45	log.csv	120	["arrival", "wait", "handle time"]	["Read log.csv as text in UTF-8, separated by commas."]	[]	\N	\N	\N	\N	\N	f
5	links	1	table	2026-12-19 05:47:45.672742+05:45	links.csv	3	["from", "to", "weight"]	["Read links.csv as text in UTF-8, separated by commas."]	[]	\N	\N	\N	\N	\N	f
6	demands	1	table	2026-12-19 05:47:45.695917+05:45	demands.csv	2	["from", "to", "rate"]	["Read demands.csv as text in UTF-8, separated by commas."]	[]	\N	\N	\N	\N	\N	f
7	ahead	1	forecast	2026-12-19 05:48:03.762507+05:45	job 0662f158e58028b72acd88f2	8	[]	["Times come from 'start'.", "Volume comes from 'volume'.", "Handle time is 'aht' in seconds.", "Learnt from 35 days of history, 2026-11-30 to 2027-01-03.", "The backtest has only 3 forecasts, so the band and volume_cv are rough."]	[]	\N	3600	0.03734356917593315	2027-01-04	2027-01-05	t
\.
SELECT pg_catalog.setval('public.versions_id_seq', 7, true);
ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT pk_deliveries PRIMARY KEY (id);
ALTER TABLE ONLY public.files
    ADD CONSTRAINT pk_files PRIMARY KEY (version_id);
ALTER TABLE ONLY public.intervals
    ADD CONSTRAINT pk_intervals PRIMARY KEY (version_id, queue, start);
ALTER TABLE ONLY public.job_inputs
    ADD CONSTRAINT pk_job_inputs PRIMARY KEY (job_id, name, version);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT pk_jobs PRIMARY KEY (id);
ALTER TABLE ONLY public.keys
    ADD CONSTRAINT pk_keys PRIMARY KEY (id);
ALTER TABLE ONLY public.names
    ADD CONSTRAINT pk_names PRIMARY KEY (name);
ALTER TABLE ONLY public.results
    ADD CONSTRAINT pk_results PRIMARY KEY (job_id);
ALTER TABLE ONLY public.schedules
    ADD CONSTRAINT pk_schedules PRIMARY KEY (id);
ALTER TABLE ONLY public.secrets
    ADD CONSTRAINT pk_secrets PRIMARY KEY (name);
ALTER TABLE ONLY public.versions
    ADD CONSTRAINT pk_versions PRIMARY KEY (id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT uq_jobs_idempotency_key UNIQUE (idempotency_key);
ALTER TABLE ONLY public.keys
    ADD CONSTRAINT uq_keys_digest UNIQUE (digest);
ALTER TABLE ONLY public.versions
    ADD CONSTRAINT uq_versions_name_version UNIQUE (name, version);
CREATE INDEX ix_deliveries_job_id ON public.deliveries USING btree (job_id);
CREATE INDEX ix_deliveries_next_attempt_at ON public.deliveries USING btree (next_attempt_at);
CREATE INDEX ix_deliveries_schedule_id_id ON public.deliveries USING btree (schedule_id, id);
CREATE INDEX ix_job_inputs_name_version ON public.job_inputs USING btree (name, version);
CREATE INDEX ix_jobs_finished_at ON public.jobs USING btree (finished_at);
CREATE INDEX ix_jobs_kind_id ON public.jobs USING btree (kind, id);
CREATE INDEX ix_jobs_schedule_id_id ON public.jobs USING btree (schedule_id, id);
CREATE INDEX ix_jobs_status_id ON public.jobs USING btree (status, id);
CREATE INDEX ix_schedules_next_run_at ON public.schedules USING btree (next_run_at);
ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT fk_deliveries_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT fk_deliveries_schedule_id FOREIGN KEY (schedule_id) REFERENCES public.schedules(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.files
    ADD CONSTRAINT fk_files_version_id FOREIGN KEY (version_id) REFERENCES public.versions(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.job_inputs
    ADD CONSTRAINT fk_job_inputs_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT fk_jobs_schedule_id FOREIGN KEY (schedule_id) REFERENCES public.schedules(id) ON DELETE SET NULL;
ALTER TABLE ONLY public.results
    ADD CONSTRAINT fk_results_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.versions
    ADD CONSTRAINT fk_versions_name FOREIGN KEY (name) REFERENCES public.names(name);
