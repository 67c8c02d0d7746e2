// The bundle of the lab page. It is apart from served.ts so that a single host's page does not carry NATS.
import "./elements/lab.ts";
