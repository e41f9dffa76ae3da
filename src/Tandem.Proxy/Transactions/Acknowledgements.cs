namespace Tandem.Proxy.Transactions;

/// <summary>Tells the ACK that ends a transaction from the one that passes through it to the callee.</summary>
internal static class Acknowledgements
{
    /// <summary>True if the run's ACK is for a failure, or for a 2xx that was made here.</summary>
    public static bool Absorb(Run run, TransactionLayer layer)
    {
        Transaction? invite = layer.Find(run, SipMethod.Invite);
        if (invite is null or { Server: { Status: >= 200 and < 300, IsOwnReply: false } })
        {
            invite = FindAnswered(run, layer) is { Server.IsOwnReply: true } own ? own : null;
        }

        if (invite is null)
        {
            return false;
        }

        run.Transaction = invite;
        if (invite.Server.Status >= 200)
        {
            invite.Wait();
        }

        return true;
    }

    /// <summary>The INVITE whose 2xx the run's ACK is for.</summary>
    public static Transaction? FindAnswered(Run run, TransactionLayer layer)
    {
        if (!RequestKey.TryRead(run, layer.Settings, out RequestKey key))
        {
            return null;
        }

        for (Transaction? found = run.Worker.Transactions.First(key.Sequence); found is not null; found = found.Sibling)
        {
            // Comparing the tag is worth its cost only where the ACK would end here.
            if (found is { IsInvite: true, IsLocal: false, Server.Status: >= 200 and < 300 }
                && (!found.Server.IsOwnReply || HasTag(found.Server.LastReply, run.Message[run.Message.ToTag])))
            {
                return found;
            }
        }

        return null;
    }

    private static bool HasTag(ReadOnlySpan<byte> bytes, ReadOnlySpan<byte> tag)
    {
        var reply = new Message();
        return reply.Load(bytes) == ParseError.None && reply[reply.ToTag].SequenceEqual(tag);
    }
}
