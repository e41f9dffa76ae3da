// Registers, calls the softphone, and then answers its call. Each event is posted to whoever served the page.
import JsSIP from "jssip";

const settings = new URLSearchParams(location.search);
const media = { mediaConstraints: { audio: true } };
const report = (event) => fetch("/", { method: "POST", body: event });

async function hearsAudio(session) {
  while (!session.isEnded()) {
    const statistics = [...(await session.connection.getStats()).values()];
    if (statistics.some((entry) => entry.type === "inbound-rtp" && entry.packetsReceived > 20)) {
      return true;
    }
    await new Promise((wake) => setTimeout(wake, 100));
  }
  return false;
}

const phone = new JsSIP.UA({
  sockets: [new JsSIP.WebSocketInterface(settings.get("server"))],
  uri: settings.get("uri"),
  password: settings.get("password"),
  session_timers: false,
});
phone.on("disconnected", ({ code }) => report(`disconnected: ${code}`));
phone.on("registrationFailed", ({ cause }) => report(`registration failed: ${cause}`));
phone.once("registered", async () => {
  await report("registered");
  phone.call(settings.get("callee"), media);
});
phone.on("newRTCSession", ({ session }) => {
  session.on("failed", ({ cause }) => report(`${session.direction} failed: ${cause}`));
  session.on("ended", ({ originator }) => report(`${session.direction} ended by ${originator}`));
  session.on("confirmed", async () => {
    if (await hearsAudio(session)) {
      await report(`${session.direction} has audio`);
      if (session.direction === "outgoing") {
        session.terminate();
      }
    }
  });
  if (session.direction === "incoming") {
    session.answer(media);
  }
});
phone.start();
