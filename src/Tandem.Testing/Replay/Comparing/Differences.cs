using System.Globalization;
using System.Text;
using Tandem.Net;
using Tandem.Proxy.Tracing;
using Tandem.Sip;

namespace Tandem.Testing.Replay;

/// <summary>Says how two messages differ, or that one has no twin, and which lines had a part in it.</summary>
internal sealed class Differences(ServerAddresses addresses, MessageForm forms, ReplayOptions options)
{
    private const string FirstLine = "the first line";
    private const string Body = "the body";
    private const string Unchanged = "no line before it changes that";
    private const int MaxNamedParts = 6;

    public static Finding Missing(Sent captured, Exchange exchange) =>
        Begin(DifferenceKind.Missing, $"{captured.Message.Name} would not be sent", captured, exchange.Trail) with
        {
            Lines = [$"- {Describe(captured.Message)}"],
            Culprits = captured.Origin,
        };

    public static Finding Extra(Sent replayed) =>
        Begin(DifferenceKind.Extra, $"{replayed.Message.Name} would be sent, and was not", replayed, replayed.Trail) with
        {
            Lines = [$"+ {Describe(replayed.Message)}"],
            Culprits = replayed.Origin,
        };

    public static Finding Replaced(Sent captured, Sent replayed) => Begin(
        DifferenceKind.Replaced,
        $"{replayed.Message.Name} would be sent in place of {captured.Message.Name}",
        captured,
        replayed.Trail) with
    {
        Lines = [$"- {Describe(captured.Message)}", $"+ {Describe(replayed.Message)}"],
        Culprits = replayed.Origin,
        Destinations = [captured.Message.Destination, replayed.Message.Destination],
    };

    public static bool GoAlike(WireMessage one, WireMessage other) =>
        (one.Traffic.Transport, one.Destination) == (other.Traffic.Transport, other.Destination);

    /// <summary>Null if they are the same.</summary>
    public Finding? Between(Sent captured, Sent replayed, bool comparesTime = true)
    {
        (WireMessage was, WireMessage now) = (captured.Message, replayed.Message);
        string form = forms.Reconcile(captured, replayed);
        Finding? content = form == replayed.Form ? null : InContent(form, captured, replayed);
        if (!GoAlike(was, now) || !addresses.LeaveAlike(was.Traffic, now.Traffic))
        {
            return InRoute(captured, replayed, content);
        }

        // A Kamailio that is slow to answer is no difference.
        TimeSpan delay = now.Time - was.Time;
        if (comparesTime && (delay > options.Tolerance || (replayed.IsTimed && -delay > options.Tolerance)))
        {
            string when = delay > TimeSpan.Zero ? "later" : "earlier";
            string seconds = delay.Duration().TotalSeconds.ToString("0.0", CultureInfo.InvariantCulture);
            return Begin(DifferenceKind.Timing, $"{was.Name} would be sent {when}", captured, replayed.Trail) with
            {
                Lines = [$"- {Describe(was)}", $"+ the same, {seconds} s {when}", .. content?.Lines ?? []],
                Culprits = replayed.Origin,
            };
        }

        return content;
    }

    private static Finding Begin(DifferenceKind kind, string summary, Sent sent, Trail? trail) =>
        new(kind, summary, sent.Packet, sent.Message.Time)
        {
            CallId = sent.Message.Key.CallId,
            Conditions = kind is DifferenceKind.Missing or DifferenceKind.Extra or DifferenceKind.Replaced
                ? trail?.Conditions(sent.Message) ?? []
                : [],
            Secrets = trail?.Secrets ?? [],
            Destinations = [sent.Message.Destination],
            IsSecondary = sent.Message is { IsHopByHop: true } or { Code: 100 },
        };

    private static string Describe(WireMessage message) =>
        $"{HeaderDiff.Lines(message.Text).FirstOrDefault()}  (to {Spell(message.Traffic, message.Destination)})";

    private static string Spell(WireEvent traffic, Endpoint endpoint) =>
        $"{Encoding.ASCII.GetString(traffic.Transport.LowerName())}:{endpoint}";

    private static Finding InRoute(Sent captured, Sent replayed, Finding? content)
    {
        (WireEvent was, WireEvent now) = (captured.Message.Traffic, replayed.Message.Traffic);
        bool goesAlike = GoAlike(captured.Message, replayed.Message);
        IEnumerable<Culprit> routing =
            Changes(replayed, effect => effect.Kind is EffectKind.NextHop or EffectKind.Destination);
        if (!goesAlike && !Changes(replayed, effect => effect.Kind == EffectKind.NextHop).Any())
        {
            routing = routing.Concat(
                Changes(replayed, effect => effect.Kind is EffectKind.RequestUri or EffectKind.Branch));
        }

        Finding finding = goesAlike
            ? Begin(DifferenceKind.Socket, $"{captured.Message.Name} would leave another socket", captured, replayed.Trail)
            : Begin(DifferenceKind.Destination, $"{captured.Message.Name} would go elsewhere", captured, replayed.Trail);
        return finding with
        {
            Lines = goesAlike
                ? [$"- from {Spell(was, was.Source)}", $"+ from {Spell(now, now.Source)}", .. content?.Lines ?? []]
                : [$"- to {Spell(was, was.Destination)}", $"+ to {Spell(now, now.Destination)}", .. content?.Lines ?? []],
            Culprits = OrOrigin(routing, replayed),
            Destinations = [was.Destination, now.Destination],
        };
    }

    private static Finding InContent(string form, Sent captured, Sent replayed)
    {
        (string wasHead, string wasBody) = Split(form);
        (string nowHead, string nowBody) = Split(replayed.Form);
        List<string> headers = HeaderDiff.Between(wasHead, nowHead);
        List<string> body = HeaderDiff.Between(wasBody, nowBody);
        string?[] firstLines = [HeaderDiff.Lines(wasHead).FirstOrDefault(), HeaderDiff.Lines(nowHead).FirstOrDefault()];
        List<string> parts = [.. headers
            .Select(line => firstLines.Contains(line[2..]) ? FirstLine : line[2..].Split(':')[0].Trim())
            .Distinct(StringComparer.OrdinalIgnoreCase)];
        if (wasBody.TrimStart('\r', '\n') != nowBody.TrimStart('\r', '\n'))
        {
            parts.RemoveAll(part => HeaderName.Same(Encoding.Latin1.GetBytes(part), "Content-Length"u8));
            parts.Add(Body);
        }

        // Line ends and folds do not show in lines.
        List<string> lines = [.. headers, .. body];
        if (lines is [])
        {
            int at = Math.Max(0, form.AsSpan().CommonPrefixLength(replayed.Form) - 20);
            lines = [$"- {Excerpt(form, at)}", $"+ {Excerpt(replayed.Form, at)}"];
        }

        string named = parts is [] ? "its line ends" : string.Join(", ", parts.Take(MaxNamedParts).Select(Shorten));
        string summary = $"{captured.Message.Name} would differ in {named}";
        return Begin(DifferenceKind.Content, summary, captured, replayed.Trail) with
        {
            Lines = lines,
            ChangesUri = captured.Message.Uri != replayed.Message.Uri,
            Culprits = OrOrigin(parts.SelectMany(part => Changes(replayed, effect => Touches(effect, part))), replayed),
        };
    }

    private static string Excerpt(string text, int at) => text[at..Math.Min(text.Length, at + 60)];

    private static string Shorten(string name) => name.Length > 64 ? $"{name[..64]}..." : name;

    private static (string Head, string Body) Split(string form) =>
        (form[..MessageForm.EndOfHeaders(form)], form[MessageForm.EndOfHeaders(form)..]);

    private static bool Touches(Effect effect, string part) => part switch
    {
        FirstLine => effect.Kind is EffectKind.RequestUri or EffectKind.Branch or EffectKind.FirstLine or EffectKind.Whole,
        Body => effect.Kind is EffectKind.Body or EffectKind.Whole,
        _ => effect.Header is not ""
            && HeaderName.Same(Encoding.UTF8.GetBytes(effect.Header), Encoding.Latin1.GetBytes(part)),
    };

    private static IEnumerable<Culprit> Changes(Sent replayed, Predicate<Effect> isWanted) =>
        replayed.Trail?.Changes(replayed.Message, isWanted) ?? [];

    // What the script failed to do has no line.
    private static List<Culprit> OrOrigin(IEnumerable<Culprit> changes, Sent replayed) =>
        changes.DistinctBy(culprit => (culprit.Span.File, culprit.Span.Line)).ToList() is [_, ..] lines
            ? lines
            : [.. replayed.Origin.TakeLast(1).Select(last => last with { Part = $"{last.Part}; {Unchanged}" })];
}
