// Numbers and times, for people.

export const NONE = "–";

const brief = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

export const whole = (value) => (value === null ? NONE : Math.round(value).toLocaleString("en"));

export const rate = (value) =>
    value === null || value >= 100 ? whole(value) : `${Number(value.toFixed(value >= 1 ? 1 : 2))}`;

export const percent = (share) => `${brief.format(Number((share * 100).toFixed(1)))}%`;

export const count = (value, noun) => `${whole(value)} ${noun}${value === 1 ? "" : "s"}`;

export function milliseconds(value) {
    if (value === null) {
        return NONE;
    }
    if (value >= 1000) {
        return `${brief.format(value / 1000)} s`;
    }
    return value > 0 && value < 1 ? `${brief.format(value * 1000)} µs` : `${brief.format(value)} ms`;
}

/** A moment in a call, from its milliseconds. */
export const offset = (time) => (time < 1000 ? `${time} ms` : `${(time / 1000).toFixed(time < 100000 ? 3 : 1)} s`);

export function duration(seconds) {
    const [days, hours, minutes] = [seconds / 86400, (seconds / 3600) % 24, (seconds / 60) % 60].map(Math.floor);
    if (days > 0) {
        return `${days} d ${hours} h`;
    }
    if (hours > 0) {
        return minutes > 0 ? `${hours} h ${minutes} min` : `${hours} h`;
    }
    return minutes > 0 ? `${minutes} min` : `${Math.floor(seconds)} s`;
}

export const clock = (time) => new Date(time).toLocaleTimeString("en-GB");

/** The tone of a reply's code. */
export function toneOf(status) {
    return ["plain", "plain", "good", "warn", "warn"][Math.floor(status / 100)] ?? "bad";
}
