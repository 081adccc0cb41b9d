BEGIN TRANSACTION;
CREATE TABLE events (
        id INTEGER PRIMARY KEY,
        time REAL NOT NULL,
        steady REAL NOT NULL,
        kind TEXT NOT NULL,
        site_key INTEGER,
        state TEXT,
        payload TEXT NOT NULL
    );
INSERT INTO "events" VALUES(1,1773309600.0,0.0,'listening',NULL,NULL,'{"id":1,"time":"2026-03-12T10:00:00.000Z","event":"listening"}');
INSERT INTO "events" VALUES(2,1773309601.0,1.0,'status',1,NULL,'{"id":2,"time":"2026-03-12T10:00:01.000Z","site":"a","issi":1001,"event":"status","code":"E007","name":"sabotage"}');
INSERT INTO "events" VALUES(3,1773309601.0,1.0,'raised',1,'sabotage','{"id":3,"time":"2026-03-12T10:00:01.000Z","site":"a","issi":1001,"event":"raised","fault":"sabotage","state":"sabotage"}');
INSERT INTO "events" VALUES(4,1773309601.0,1.0,'status',1,NULL,'{"id":4,"time":"2026-03-12T10:00:01.000Z","site":"a","issi":1001,"event":"status","code":"E00B","name":"sabotage_cleared"}');
INSERT INTO "events" VALUES(5,1773309601.0,1.0,'cleared',1,NULL,'{"id":5,"time":"2026-03-12T10:00:01.000Z","site":"a","issi":1001,"event":"cleared","fault":"sabotage"}');
INSERT INTO "events" VALUES(6,1773309602.0,2.0,'status',3,NULL,'{"id":6,"time":"2026-03-12T10:00:02.000Z","site":"b","issi":1003,"event":"status","code":"E005","name":"technical_fault"}');
INSERT INTO "events" VALUES(7,1773309602.0,2.0,'raised',3,'unavailable','{"id":7,"time":"2026-03-12T10:00:02.000Z","site":"b","issi":1003,"event":"raised","fault":"technical","state":"unavailable"}');
INSERT INTO "events" VALUES(8,1773309603.0,3.0,'status',4,NULL,'{"id":8,"time":"2026-03-12T10:00:03.000Z","site":"7777","issi":7777,"event":"status","code":"E00B","name":"sabotage_cleared"}');
INSERT INTO "events" VALUES(9,1773309603.0,3.0,'missed_opening',4,'ok','{"id":9,"time":"2026-03-12T10:00:03.000Z","site":"7777","issi":7777,"event":"missed_opening","fault":"sabotage","state":"ok"}');
INSERT INTO "events" VALUES(10,1773309603.0,4.0,'maintenance_started',3,NULL,'{"id":10,"time":"2026-03-12T10:00:03.000Z","site":"b","issi":1003,"event":"maintenance_started","spell":10,"by":"yard","reason":"Fictional work","until":"2026-03-12T11:00:00.000Z","maintenance":true}');
INSERT INTO "events" VALUES(11,1773309603.0,4.0,'visit_recorded',3,NULL,'{"id":11,"time":"2026-03-12T10:00:03.000Z","site":"b","issi":1003,"event":"visit_recorded","visit":"service","date":"2026-03-12","by":"yard","comment":"","maintenance":true}');
INSERT INTO "events" VALUES(12,1773309603.0,4.0,'activation_opened',NULL,NULL,'{"id":12,"time":"2026-03-12T10:00:03.000Z","event":"activation_opened","activation":12,"programme":"warning","sources":["callout"],"opened":"2026-03-12T10:00:03.000Z","closes":"2026-03-12T10:02:03.000Z","closed":null,"tally":{"addressed":2,"triggered":0,"not_triggered":0,"busy_stored":0,"busy_rejected":0,"no_reply":0,"unknown":0,"waiting":2},"results":{"a":"waiting","m":"waiting"},"replied":{},"sender":9000}');
INSERT INTO "events" VALUES(13,1773309604.0,4.0,'status',1,NULL,'{"id":13,"time":"2026-03-12T10:00:04.000Z","site":"a","issi":1001,"event":"status","code":"E000","name":"triggered"}');
INSERT INTO "events" VALUES(14,1773309605.0,5.0,'status',2,'ok','{"id":14,"time":"2026-03-12T10:00:05.000Z","site":"m","issi":1002,"event":"status","code":"E008","name":"mains_fault","state":"ok"}');
INSERT INTO "events" VALUES(15,1773309603.0,10.0,'not_listening',NULL,NULL,'{"id":15,"time":"2026-03-12T10:00:03.000Z","event":"not_listening","reason":"the gateway ended unexpectedly","coded_reason":{"code":"gateway.crashed","values":{},"text":"the gateway ended unexpectedly"}}');
INSERT INTO "events" VALUES(16,1773309606.0,10.0,'activation_tally',NULL,NULL,'{"id":16,"time":"2026-03-12T10:00:06.000Z","event":"activation_tally","activation":12,"programme":"warning","sources":["callout"],"opened":"2026-03-12T10:00:03.000Z","closes":"2026-03-12T10:02:03.000Z","closed":null,"tally":{"addressed":2,"triggered":1,"not_triggered":0,"busy_stored":0,"busy_rejected":0,"no_reply":0,"unknown":0,"waiting":1},"not_held":false}');
INSERT INTO "events" VALUES(17,1773309610.0,10.0,'listening',NULL,NULL,'{"id":17,"time":"2026-03-12T10:00:10.000Z","event":"listening"}');
INSERT INTO "events" VALUES(18,1773309610.0,10.0,'status',1,NULL,'{"id":18,"time":"2026-03-12T10:00:10.000Z","site":"a","issi":1001,"event":"status","code":"E00A","name":"overheat"}');
INSERT INTO "events" VALUES(19,1773309610.0,10.0,'raised',1,NULL,'{"id":19,"time":"2026-03-12T10:00:10.000Z","site":"a","issi":1001,"event":"raised","fault":"overheat"}');
INSERT INTO "events" VALUES(20,1773309610.0,10.0,'status',1,NULL,'{"id":20,"time":"2026-03-12T10:00:10.000Z","site":"a","issi":1001,"event":"status","code":"E005","name":"technical_fault"}');
INSERT INTO "events" VALUES(21,1773309610.0,10.0,'raised',1,NULL,'{"id":21,"time":"2026-03-12T10:00:10.000Z","site":"a","issi":1001,"event":"raised","fault":"technical"}');
CREATE TABLE memos (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "memos" VALUES('announcements','{"recent":{"(''callout'', 1, (12288,))":3},"intruders":[]}');
INSERT INTO "memos" VALUES('activation.12','{"id":12,"programme":"warning","sources":["callout"],"opened":1773309603.0,"began":3,"ends":123,"slots":{"a":[123,false,false,"triggered",1773309604.0],"m":[123,true,false,null,null]},"closed":null,"tally_due":null,"told_at":null}');
INSERT INTO "memos" VALUES('matter.2','{"number":2,"news":["new","SirenTechnicalFault",["(b)","","",3,"b","",[],"",""],7,1773309602.0,1773309610.0,{}],"told_at":10,"unanswered_since":null,"escalated":false,"muted":true,"former_emails":[],"threads":{}}');
INSERT INTO "memos" VALUES('matter.3','{"number":3,"news":["new","SirenUnlistedSender",["ISSI 7777","","",4,"7777","",[],"",""],9,1773309603.0,1773309610.0,{}],"told_at":10,"unanswered_since":null,"escalated":false,"muted":false,"former_emails":[],"threads":{}}');
INSERT INTO "memos" VALUES('matter.4','{"number":4,"news":["new","SirenMissedOpening",["ISSI 7777","","",4,"7777","",[],"",""],9,1773309603.0,1773309610.0,{}],"told_at":10,"unanswered_since":null,"escalated":false,"muted":false,"former_emails":[],"threads":{}}');
INSERT INTO "memos" VALUES('listening','{"running":true,"changed_at":10,"listened_before":3.0,"unseen":0.0}');
INSERT INTO "memos" VALUES('telling_notes','{"next_number":11,"addresses":{"control_room":["room@example.org"],"escalation":["chief@example.org"]},"pagers":["pager"],"last_report":1773309610.0,"deaf_since":null,"spells":[{"from":1773309603.0,"reason":{"code":"gateway.crashed","values":{},"text":"the gateway ended unexpectedly"},"to":1773309610.0}],"undelivered":[],"callouts":0,"activations":[],"unconfirmed":[],"pauses":{},"doubted":[],"doubted_since":0.0,"doubts_told_at":null}');
INSERT INTO "memos" VALUES('matter.5','{"number":5,"news":["new","SirenOverheat",["(a)","","",1,"a","",[],"",""],19,1773309610.0,1773309610.0,{"cannot_sound":true}],"told_at":10,"unanswered_since":null,"escalated":false,"muted":false,"former_emails":[],"threads":{"room@example.org":"19ce17d4810.6"}}');
INSERT INTO "memos" VALUES('telling.6','{"number":6,"recipient":["mail","room@example.org"],"time":1773309610.0,"steady":10,"news":[["new","SirenOverheat",["(a)","","",1,"a","",[],"",""],19,1773309610.0,1773309610.0,{}]],"replies_to":[],"unsure":0,"parts":1}');
INSERT INTO "memos" VALUES('telling.7','{"number":7,"recipient":["pager","pager"],"time":1773309610.0,"steady":10,"news":[["new","SirenOverheat",["(a)","","",1,"a","",[],"",""],19,1773309610.0,1773309610.0,{}]],"replies_to":[],"unsure":0,"parts":1}');
INSERT INTO "memos" VALUES('matter.1','{"number":1,"news":["new","SirenSabotage",["(a)","","",1,"a","",[],"",""],3,1773309601.0,1773309610.0,{"cannot_sound":true}],"told_at":10,"unanswered_since":1,"escalated":false,"muted":false,"former_emails":[],"threads":{}}');
INSERT INTO "memos" VALUES('matter.8','{"number":8,"news":["new","SirenTechnicalFault",["(a)","","",1,"a","",[],"",""],21,1773309610.0,1773309610.0,{"cannot_sound":true}],"told_at":10,"unanswered_since":null,"escalated":false,"muted":false,"former_emails":[],"threads":{}}');
INSERT INTO "memos" VALUES('lane.9','{"number":9,"recipient":["mail","room@example.org"],"name":"SirenTechnicalFault","sent_at":null,"quiet_since":{}}');
INSERT INTO "memos" VALUES('held.10','{"number":10,"lane":9,"steady":10,"news":["new","SirenTechnicalFault",["(a)","","",1,"a","",[],"",""],21,1773309610.0,1773309610.0,{"cannot_sound":true}],"replies_to":null}');
CREATE TABLE messages (
        id INTEGER PRIMARY KEY,
        time REAL NOT NULL,
        steady REAL NOT NULL,
        issi INTEGER NOT NULL,
        code INTEGER NOT NULL,
        radio TEXT NOT NULL,
        destination INTEGER,
        verdict TEXT NOT NULL
    );
INSERT INTO "messages" VALUES(1,1773309601.0,1.0,1001,57351,'main',9001,'accepted');
INSERT INTO "messages" VALUES(2,1773309601.0,1.0,1001,57355,'main',9001,'accepted');
INSERT INTO "messages" VALUES(3,1773309602.0,2.0,1003,57349,'main',9001,'accepted');
INSERT INTO "messages" VALUES(4,1773309603.0,3.0,7777,57355,'main',9001,'accepted');
INSERT INTO "messages" VALUES(5,1773309604.0,4.0,1001,57344,'main',9001,'accepted');
INSERT INTO "messages" VALUES(6,1773309605.0,5.0,1002,57352,'main',9001,'accepted');
INSERT INTO "messages" VALUES(7,1773309610.0,10.0,1001,57354,'main',9001,'accepted');
INSERT INTO "messages" VALUES(8,1773309610.0,10.0,1001,57349,'main',9001,'accepted');
CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO "meta" VALUES('clock','{"boot":null,"offset":0,"now":[10,1773309610.0]}');
INSERT INTO "meta" VALUES('cursor.mqtt','2');
INSERT INTO "meta" VALUES('head','21');
INSERT INTO "meta" VALUES('unproven_for','0.0');
CREATE TABLE sites (key INTEGER PRIMARY KEY, record TEXT NOT NULL);
INSERT INTO "sites" VALUES(1,'{"key":1,"site":["a",1001,"","electronic","",""],"listed":true,"retired":false,"faults":[{"fault":"sabotage","reported":false,"raised":false,"flapping":false,"unacknowledged":true,"acknowledged_by":null,"due":null,"recent_starts":[],"last_report":1,"since":1773309601.0,"began":1,"alarm_id":3},{"fault":"overheat","reported":true,"raised":true,"flapping":false,"unacknowledged":false,"acknowledged_by":null,"due":null,"recent_starts":[10],"last_report":10,"since":1773309610.0,"began":10,"alarm_id":19},{"fault":"technical","reported":true,"raised":true,"flapping":false,"unacknowledged":false,"acknowledged_by":null,"due":null,"recent_starts":[10],"last_report":10,"since":1773309610.0,"began":10,"alarm_id":21}],"last_heard":1773309610.0,"heard_by":1001,"quiet_since":3.0,"opened_since_closing":false,"missed_opening":null,"maintenance":[],"deadlines":[],"visits":{},"notices":{"sabotage":[3,1773309601.0,3,1,1],"overheat":[19,1773309610.0,19,10,1],"technical":[21,1773309610.0,21,10,1]},"announced_state":"sabotage","former_ids":[],"absorbed_keys":[],"doubts":{},"announced_doubt":null,"deaf_at_proof":0.0,"vouched_at":10.0,"muted_openings":[]}');
INSERT INTO "sites" VALUES(2,'{"key":2,"site":["m",1002,"","motor","",""],"listed":true,"retired":false,"faults":[{"fault":"mains","reported":true,"raised":false,"flapping":false,"unacknowledged":false,"acknowledged_by":null,"due":35,"recent_starts":[5],"last_report":5,"since":1773309605.0,"began":5,"alarm_id":0}],"last_heard":1773309605.0,"heard_by":1002,"quiet_since":5.0,"opened_since_closing":false,"missed_opening":null,"maintenance":[],"deadlines":[],"visits":{},"notices":{},"announced_state":"ok","former_ids":[],"absorbed_keys":[],"doubts":{},"announced_doubt":null,"deaf_at_proof":0.0,"vouched_at":5.0,"muted_openings":[]}');
INSERT INTO "sites" VALUES(3,'{"key":3,"site":["b",1003,"","building_radio","",""],"listed":true,"retired":false,"faults":[{"fault":"technical","reported":true,"raised":true,"flapping":false,"unacknowledged":false,"acknowledged_by":null,"due":null,"recent_starts":[2],"last_report":2,"since":1773309602.0,"began":2,"alarm_id":7}],"last_heard":1773309602.0,"heard_by":1003,"quiet_since":2.0,"opened_since_closing":false,"missed_opening":null,"maintenance":[[10,"Fictional work","yard",1773309603.0,1773313200.0,3600.0,[]]],"deadlines":[["repair",1773352802.0,"running"],["service",1804895999.0,"running"],["inspection",null,"unknown"]],"visits":{"service":"2026-03-12"},"notices":{"technical":[7,1773309602.0,7,2,1]},"announced_state":"unavailable","former_ids":[],"absorbed_keys":[],"doubts":{},"announced_doubt":null,"deaf_at_proof":0.0,"vouched_at":2.0,"muted_openings":[]}');
INSERT INTO "sites" VALUES(4,'{"key":4,"site":["7777",7777,"","electronic","",""],"listed":false,"retired":false,"faults":[],"last_heard":1773309603.0,"heard_by":7777,"quiet_since":3.0,"opened_since_closing":false,"missed_opening":[9,1773309603.0],"maintenance":[],"deadlines":[],"visits":{},"notices":{"unlisted":[9,1773309603.0,0,3,1],"missed_opening":[9,1773309603.0,9,3,1]},"announced_state":"ok","former_ids":[],"absorbed_keys":[],"doubts":{},"announced_doubt":null,"deaf_at_proof":0.0,"vouched_at":3.0,"muted_openings":[]}');
CREATE INDEX events_by_site ON events (site_key);
CREATE INDEX history_by_site ON events (site_key) WHERE kind != 'status' OR state IS NOT NULL;
CREATE INDEX activations ON events (json_extract(payload, '$.activation'))
        WHERE kind IN ('activation_opened', 'activation_updated', 'activation_closed',
                       'activation_corrected');
CREATE INDEX history_in_order ON events (id, time, site_key, kind) WHERE kind != 'status';
COMMIT;
PRAGMA user_version = 2;
