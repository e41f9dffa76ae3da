using System.Text;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Sip;

namespace Tandem.Testing.Replay;

/// <summary>What pairs of messages teach beyond their own transaction: nonces, and whose registrations are known.</summary>
internal sealed class Learned(MessageForm forms)
{
    /// <summary>The one that was used longest ago makes way, and then counts as from before the capture.</summary>
    public const int MaxNonces = 100_000;

    /// <inheritdoc cref="MaxNonces"/>
    public const int MaxUsers = 500_000;

    private readonly RecentTable<ulong, byte[]> _nonces = new(MaxNonces);
    private readonly RecentTable<ulong, bool> _users = new(MaxUsers);

    /// <summary>The provisional replies that came together with a final one, and that both servers passed on.</summary>
    public long RacesWon { get; private set; }

    /// <summary>Without its domain, which the config may not use.</summary>
    public static string UserOf(ReadOnlySpan<byte> uri) =>
        SipUri.TryParse(uri, out SipUri parsed) ? Encoding.Latin1.GetString(parsed.User.Of(uri)).ToLowerInvariant() : "";

    public static void NoteRequest(Exchange exchange, WireMessage request)
    {
        if (request is { IsRequest: true, Method: "REGISTER" })
        {
            byte[] to = Encoding.Latin1.GetBytes(request.ValuesOf(HeaderKind.To).FirstOrDefault(""));
            exchange.User = NameAddress.TryParse(to, out NameAddress address) ? UserOf(address.Uri.Of(to)) : "";
            exchange.Contacts = string.Join(',', request.ValuesOf(HeaderKind.Contact));
        }
    }

    public byte[]? OwnNonceFor(ReadOnlySpan<byte> nonce) =>
        _nonces.TryGet(Fingerprint.Of(nonce), out byte[]? own) ? own : null;

    /// <summary>Whether both servers have been seen to hold the same bindings for a user.</summary>
    public bool Knows(string user) => _users.Contains(KeyOf(user));

    public void NotePair(Exchange exchange, Sent captured, Sent replayed, bool isSame)
    {
        RacesWon += Doubts.RacedWithFinal(exchange, captured.Message) ? 1 : 0;
        if (captured.Form.Contains($"nonce=\"{MessageForm.Own}", StringComparison.Ordinal))
        {
            foreach ((string was, string now) in NoncesOf(captured).Zip(NoncesOf(replayed)))
            {
                _nonces.Set(KeyOf(was), Encoding.Latin1.GetBytes(now));
            }
        }

        if (MessageForm.ListsBindings(captured.Message)
            && exchange.User is { } user
            && (isSame || UrisOf(captured.Form).SequenceEqual(UrisOf(replayed.Form))))
        {
            _users.Set(KeyOf(user), true);
        }
    }

    /// <summary>Whether two replies to a REGISTER differ only in bindings that it did not make.</summary>
    public Doubt DoubtAbout(Exchange exchange, Sent captured, Sent replayed)
    {
        if (exchange.Contacts is not { } contacts
            || !MessageForm.ListsBindings(captured.Message)
            || !MessageForm.ListsBindings(replayed.Message))
        {
            return Doubt.None;
        }

        IEnumerable<string> Remains(string form) => form.Split("\r\n").SelectMany(line =>
            !line.StartsWith("Contact:", StringComparison.Ordinal) ? [line]
            : MessageForm.Binding().Matches(line)
                .Where(binding => contacts.Contains(binding.Groups[1].Value, StringComparison.Ordinal))
                .Select(binding => binding.Value));

        string form = forms.Reconcile(captured, replayed);
        bool isRestSame = Remains(form).SequenceEqual(Remains(replayed.Form));
        return isRestSame && !Knows(exchange.User!) ? Doubt.Registrations : Doubt.None;
    }

    private static ulong KeyOf(string text) => Fingerprint.Of(Encoding.Latin1.GetBytes(text));

    private static IEnumerable<string> NoncesOf(Sent sent) =>
        MessageForm.Nonce().Matches(sent.Message.Text).Select(nonce => nonce.Value);

    private static IEnumerable<string> UrisOf(string form) =>
        MessageForm.Binding().Matches(form).Select(binding => binding.Groups[1].Value).Order(StringComparer.Ordinal);
}
