using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Uac;

/// <summary>Gives a transaction's replies the name and URI that its request came with.</summary>
internal static class ReplyRestoration
{
    /// <summary>Call for a request whose header is changed, before or after its transaction is made.</summary>
    public static void Arm(Run run, PartyHeader header)
    {
        List<PartyHeader> changed = run.Attributes.State<Changes>().Headers;
        if (!changed.Contains(header))
        {
            changed.Add(header);
        }

        if (header.Avp is { } avp)
        {
            run.Avps.Push(avp, run.TextOf(header.Party.Read(run).Address));
        }
    }

    public static void OnReply(Run run, Transaction transaction, Branch branch)
    {
        if (transaction.Attributes?.StateIfAny<Changes>() is not { } changes)
        {
            return;
        }

        Message request = run.State<Scratch>().Request;
        request.Load(transaction.Request.Bytes);
        foreach (PartyHeader header in changes.Headers)
        {
            ReadOnlySpan<byte> original = header.Avp is { } avp && run.Avps.Read(avp) is { IsText: true } kept
                && HeaderGuard.Admits(run, kept.Text)
                    ? kept.Text.Span
                    : AddressOf(request, header.Kind);
            Extent present = header.Party.Read(run).Address;
            if (!present.IsEmpty && !original.IsEmpty && !original.SequenceEqual(run.Message[present]))
            {
                run.Edits.Replace(present, original);
            }
        }
    }

    private static ReadOnlySpan<byte> AddressOf(Message message, HeaderKind kind) =>
        NameAddress.TryParse(message.Bytes, message.ValueOf(kind), out NameAddress party) ? message[party.Address] : [];

    private sealed class Changes
    {
        public List<PartyHeader> Headers { get; } = [];
    }

    private sealed class Scratch : RunState
    {
        public Message Request { get; } = new();

        public override void Reset()
        {
            // Each use loads the message anew.
        }
    }
}
