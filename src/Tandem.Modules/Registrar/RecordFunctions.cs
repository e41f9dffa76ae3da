using Tandem.Modules.Usrloc;

namespace Tandem.Modules.Registrar;

/// <summary>Reads a user's live bindings, and leaves the request's targets alone.</summary>
[Module("registrar")]
internal sealed class RecordFunctions(RegistrarSettings settings)
{
    /// <summary>
    /// Pushes an XAVP <paramref name="record"/> with the user's <c>aor</c> and <c>count</c>, and for each live binding
    /// an XAVP <paramref name="contacts"/> with its <c>uri</c>, <c>dsturi</c> and <c>socket</c>. False without any.
    /// </summary>
    [Function("lookup_xavp")]
    public async ValueTask<bool> DescribeAsync(Run run, TableName table, Text uri, string record, string contacts)
    {
        List<Binding> bindings = await LiveBindings.ReadAsync(run, settings, table.Table, uri);
        if (bindings.Count == 0)
        {
            return false;
        }

        XavpList summary = run.Attributes.Xavps.PushFields(record);
        summary.Push("aor", bindings[0].Aor);
        summary.Push("count", bindings.Count);

        // The best binding goes on top.
        for (int i = bindings.Count - 1; i >= 0; i--)
        {
            XavpList fields = run.Attributes.Xavps.PushFields(contacts);
            fields.Push("uri", bindings[i].Uri);
            PushUnlessEmpty(fields, "dsturi", bindings[i].Received);
            PushUnlessEmpty(fields, "socket", bindings[i].SocketName);
        }

        return true;
    }

    /// <summary>
    /// True if the message comes from the received address, or else the contact, of one of the user's bindings. With 1
    /// in the mode, that URI must also name the source's port, and with 2 its transport.
    /// </summary>
    [Function("reg_from_user")]
    public async ValueTask<bool> IsFromUserAsync(Run run, TableName table, Text uri, int mode)
    {
        foreach (Binding binding in await LiveBindings.ReadAsync(run, settings, table.Table, uri))
        {
            // As in Kamailio, a port or transport that is left out matches none (records-and-senders.flow).
            ReadOnlySpan<byte> address = (binding.Received.IsEmpty ? binding.Uri : binding.Received).Span;
            if (SipUri.TryParse(address, out SipUri parts)
                && IpAddress.TryParse(parts.Host.Of(address), out IpAddress host)
                && host == run.Source.Address
                && ((mode & 1) == 0 || parts.Port == run.Source.Port)
                && ((mode & 2) == 0 || parts.Transport == run.Socket.Transport))
            {
                return true;
            }
        }

        return false;
    }

    private static void PushUnlessEmpty(XavpList fields, string name, Text value)
    {
        if (!value.IsEmpty)
        {
            fields.Push(name, value);
        }
    }
}
