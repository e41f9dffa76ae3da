// Cuts a traced call into the steps of its ladder.

// What follows from a message does so sooner than this.
const TIMER_GAP_MS = 50;

/** 0 for a request. */
export const statusOf = (message) => Number(/^SIP\/2\.0 (\d{3})/.exec(message.first_line)?.[1] ?? 0);

const isFailureRoute = (route) => /^failure_route|branch-failure/.test(route.name);

/** Whether a failure route was entered, after a pause, with no failed reply to account for it. */
function isRunByTimer(route, before, turn) {
    const goesOn = turn.routes.some(({ name, lines }) => name === route.name && lines[0].line < route.lines[0].line);
    const hasCause = turn.status >= 300 && !turn.routes.some(({ name }) => name === route.name);
    return isFailureRoute(route) && route.at_ms - before.at_ms >= TIMER_GAP_MS && !goesOn && !hasCause;
}

/**
 * A step is a message, or a timer that ran a route. Its `routes` are those that the server ran for one cause, and
 * that list is shared with the messages that they sent.
 */
export function stepsOf(events) {
    const steps = [];
    let turn = { status: 0, routes: [] };
    for (const [index, event] of events.entries()) {
        if (event.kind === "message") {
            turn = event.direction === "in" ? { status: statusOf(event), routes: [] } : turn;
            const isResent = event.repeated && event.direction === "out";
            steps.push({ at_ms: event.at_ms, message: event, routes: isResent ? [] : turn.routes });
            continue;
        }
        if (index === 0 || isRunByTimer(event, events[index - 1], turn)) {
            turn = { status: 0, routes: [] };
            steps.push({ at_ms: event.at_ms, routes: turn.routes });
        }
        turn.routes.push(event);
    }
    return steps;
}
