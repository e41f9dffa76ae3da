using System.Text;
using Tandem.Proxy;

namespace Tandem.Testing.Replay;

/// <summary>Pairs what Kamailio sent with what Tandem sends, and lets in what answered it once there is a pair.</summary>
/// <param name="play">Gives Tandem a message that was sent to Kamailio.</param>
internal sealed class Matcher(
    MessageForm forms, Differences differences, Learned learned, ReplayResult result, Action<Exchange, WireMessage> play)
{
    /// <summary>What Kamailio sends later than this after a message is taken to come from a timer.</summary>
    public static readonly TimeSpan LongestReaction = TimeSpan.FromMilliseconds(300);

    public void TakeInput(Exchange exchange, WireMessage input)
    {
        Doubts.NoteInput(exchange, input);
        exchange.NoteInput(input);
        if (exchange.Held.Count < Exchange.MaxItems)
        {
            exchange.Held.Add(input);
        }

        Release(exchange);
    }

    public void TakeCaptured(Exchange exchange, WireMessage message)
    {
        Doubts.NoteCaptured(exchange, message);

        // Its branch may be TLS, and then only its replies tell.
        exchange.WasRelayed |= message.Opens
            || message.Code == 100
            || (message.Code > 100 && !KamailioMarks.IsLocalReply(message));
        bool isTimed = message.Time - exchange.LastInputAt > LongestReaction;
        var sent = new Sent(message, forms.Of(message, exchange.Values), isTimed)
        {
            Packet = message.Traffic.Number,
            Origin = [.. new[] { exchange.Trail.LastDecision, exchange.Trail.LastAction }.OfType<Culprit>()],
        };
        if (!exchange.IsNew(FingerprintOf(sent, seed: 1)))
        {
            result.Count(Skip.Retransmission);
            return;
        }

        exchange.Captured.Add(sent);
        Pair(exchange, [sent], exchange.Replayed, Likeness.SamePlace);
    }

    public void TakeReplayed(
        Exchange exchange, WireMessage message, bool isTimed, IReadOnlyList<Culprit> origin, Trail trail)
    {
        var sent = new Sent(message, forms.Of(message, exchange.Values), isTimed)
        {
            Packet = exchange.LastInputPacket,
            Origin = origin,
            Trail = trail,
        };
        if (!exchange.IsNew(FingerprintOf(sent, seed: 2)))
        {
            return;
        }

        exchange.IsAnswered |= message.Code >= 200 && message.Method == exchange.Key.Method;
        if (message.Opens && exchange.Tried.Count < Exchange.MaxItems)
        {
            exchange.Tried.Add(message.Destination);
        }

        exchange.Replayed.Add(sent);
        Pair(exchange, exchange.Captured, [sent], Likeness.SamePlace);
        Release(exchange);
    }

    /// <summary>No more will come, so pairs what is at all alike.</summary>
    public void PairTheRest(Exchange exchange) => PairAll(exchange, Likeness.SameName);

    // A copy of a reply that is made anew for each copy of its request may have another nonce, or other seconds.
    private static ulong FingerprintOf(Sent sent, ulong seed)
    {
        WireMessage message = sent.Message;
        string form = MessageForm.ListsBindings(message) ? MessageForm.Binding().Replace(sent.Form, "$1") : sent.Form;
        string whole = $"{message.Destination} {message.Branch} {message.ToTag} {form}";
        return Fingerprint.Of(Encoding.Latin1.GetBytes(whole), seed);
    }

    private static bool Answers(WireMessage input, WireMessage sent) => input.IsRequest
        ? input.Method == "ACK" && sent.Code >= 200 && sent.Method == "INVITE" && sent.ToTag == input.ToTag
        : sent.IsRequest && sent.Method == input.Method && sent.Branch == input.Branch;

    // RFC 3261 9.1, 17.1.1.3: these have the branch of their INVITE.
    private static bool NamesOtherBranch(Exchange exchange, WireMessage captured, WireMessage replayed) =>
        (captured.IsHopByHop || captured is { IsRequest: true, Method: "CANCEL" })
        && exchange.Values.TwinOf(captured.Branch) is { } twin
        && twin != replayed.Branch;

    /// <summary>The ACK of Kamailio's final reply does for Tandem's too, though that has another code.</summary>
    private static bool TryStandIn(Exchange exchange, WireMessage captured)
    {
        Sent? final = exchange.Replayed.Find(sent => sent.Message is { Code: >= 200, Method: "INVITE" });
        if (captured.Code < 200 || final is null)
        {
            return false;
        }

        exchange.Values.Learn(captured, final.Message);
        return true;
    }

    private void Release(Exchange exchange)
    {
        while (exchange.Held is [var input, ..] && !MustWait(exchange, input))
        {
            exchange.Held.RemoveAt(0);
            play(exchange, input);
        }
    }

    /// <summary>Whether Tandem has yet to send something that Kamailio had sent when this came in.</summary>
    private bool MustWait(Exchange exchange, WireMessage input)
    {
        // What came after a timer of Kamailio's must not overtake the same timer of Tandem's.
        bool ComesFirst(Sent sent) => Answers(input, sent.Message) || (sent.IsTimed && sent.Packet < input.Traffic.Number);

        if (!exchange.Captured.Exists(ComesFirst))
        {
            return false;
        }

        // Those with a closer twin are paired first, lest it be taken from them.
        PairAll(exchange, Likeness.SameDestination);
        return exchange.Captured.FindAll(ComesFirst).Exists(sent =>
            !Pair(exchange, [sent], exchange.Replayed.FindAll(own => own.IsTimed || !sent.IsTimed), Likeness.SameName)
            && !TryStandIn(exchange, sent.Message));
    }

    private void PairAll(Exchange exchange, Likeness least)
    {
        while (Pair(exchange, exchange.Captured, exchange.Replayed, least))
        {
            // The best pair goes first.
        }
    }

    /// <summary>Pairs the two that are most alike. False if none are alike enough.</summary>
    private bool Pair(Exchange exchange, List<Sent> captured, List<Sent> replayed, Likeness least)
    {
        (Sent Captured, Sent Replayed)? best = null;
        foreach (Sent one in captured)
        {
            foreach (Sent other in replayed)
            {
                if (Compare(exchange, one, other) is var likeness && likeness >= least)
                {
                    (best, least) = ((one, other), likeness + 1);
                }
            }
        }

        if (best is var (was, now))
        {
            Join(exchange, was, now);
        }

        return best is not null;
    }

    private Likeness Compare(Exchange exchange, Sent captured, Sent replayed)
    {
        (WireMessage was, WireMessage now) = (captured.Message, replayed.Message);
        if ((was.Method, was.Code) != (now.Method, now.Code) || NamesOtherBranch(exchange, was, now))
        {
            return Likeness.None;
        }

        if (!Differences.GoAlike(was, now))
        {
            return was.Uri == now.Uri ? Likeness.SameUri : Likeness.SameName;
        }

        bool isOfOneParty = was.IsRequest || was.ToTag == now.ToTag || exchange.Values.IsOwn(was.ToTag);
        return forms.Reconcile(captured, replayed) == replayed.Form ? Likeness.Same
            : was.Uri == now.Uri && isOfOneParty ? Likeness.SamePlace
            : Likeness.SameDestination;
    }

    private void Join(Exchange exchange, Sent captured, Sent replayed)
    {
        exchange.Captured.Remove(captured);
        exchange.Replayed.Remove(replayed);
        exchange.Values.Learn(captured.Message, replayed.Message);
        Finding? finding = differences.Between(captured, replayed);
        learned.NotePair(exchange, captured, replayed, isSame: finding is null);
        if (finding is null)
        {
            result.Same++;
        }
        else if (finding.Kind == DifferenceKind.Content && Doubts.CallerCrossedFinal(exchange, captured.Message))
        {
            result.Count(Skip.Race);
        }
        else
        {
            exchange.Findings.Add(finding with { Doubt = learned.DoubtAbout(exchange, captured, replayed) });
        }

        if (exchange is { IsAnswered: true, Captured: [], Replayed: [] })
        {
            exchange.Trail.Shorten();
        }
    }

    private enum Likeness
    {
        None,
        SameName,
        SameUri,
        SameDestination,

        /// <summary>The same destination, Request-URI and party, so that no later message can be a better twin.</summary>
        SamePlace,
        Same,
    }
}
