using System.Globalization;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Usrloc;

/// <summary>The <c>ul.*</c> management commands.</summary>
[Module("usrloc")]
internal sealed class UsrlocCommands(UsrlocModule usrloc, Server server, CoreSettings settings)
{
    /// <summary>The most bindings that <c>ul.dump</c> lists in full; it lists ten times as many briefly.</summary>
    public const int MaxDumped = 100_000;

    /// <summary>Lists every table; with <c>brief</c>, only the addresses of record.</summary>
    [Rpc("ul.dump")]
    public async ValueTask<RpcValue> DumpAsync(string form = "")
    {
        bool isBrief = form == "brief";
        int limit = isBrief ? 10 * MaxDumped : MaxDumped;
        if (usrloc.Locations.Tables.Sum(table => table.Contacts) > limit)
        {
            throw new RpcException(500, $"there are more than {limit} bindings to list: ask ul.lookup for one user's");
        }

        RpcArray tables = [];
        foreach (LocationTable table in usrloc.Locations.Tables)
        {
            tables.Add(new RpcStruct { { "Domain", await Report().DescribeAsync(table, isBrief) } });
        }

        return new RpcStruct { { "Domains", tables } };
    }

    /// <summary>Lists the live bindings of an address of record.</summary>
    [Rpc("ul.lookup")]
    public RpcValue Lookup(string table, string aor)
    {
        List<Binding> bindings = [];
        FindTable(table).Read(Key(aor), bindings);
        if (bindings.Count == 0)
        {
            throw new RpcException(500, "AOR not found in location table");
        }

        uint now = Binding.Now(server);
        bindings.RemoveAll(binding => !binding.IsLive(now));
        return bindings.Count == 0
            ? throw new RpcException(500, "AOR has no contacts")
            : new RpcStruct { { "AoR", bindings[0].Aor }, { "Contacts", Report().Describe(bindings) } };
    }

    /// <summary>Removes every binding of an address of record.</summary>
    [Rpc("ul.rm")]
    public RpcValue Remove(string table, string aor)
    {
        using AorEdit edit = FindTable(table).Edit(Key(aor), []);
        edit.Bindings.Clear();
        edit.TryCommit();
        return RpcValue.None;
    }

    /// <summary>Removes the binding with a contact URI.</summary>
    [Rpc("ul.rm_contact")]
    public RpcValue RemoveContact(string table, string aor, string contact)
    {
        using AorEdit edit = FindTable(table).Edit(Key(aor), []);
        int index = edit.Bindings.FindIndex(binding => binding.Uri == Text.From(contact));
        if (index < 0)
        {
            throw new RpcException(404, edit.Bindings.Count == 0 ? "AOR not found" : "Contact not found");
        }

        edit.Bindings.RemoveAt(index);
        edit.TryCommit();
        return RpcValue.None;
    }

    /// <summary>
    /// Adds or replaces a binding: table, address of record, contact, expires (0 for ever), q, path, flags, branch
    /// flags, methods, and optionally received and socket. <c>.</c> or <c>0</c> leaves a text out.
    /// </summary>
    [Rpc("ul.add")]
    public RpcValue Add(RpcCall call)
    {
        if (call.Count < 9)
        {
            throw new RpcException(500, "ul.add needs table, aor, contact, expires, q, path, flags, cflags, methods");
        }

        var texts = new BindingTexts
        {
            Aor = Key(call.String(1)),
            Uri = OptionalUri(call, 2).Span,
            CallId = "ul.add@tandem.rpc"u8,
            UserAgent = "Tandem RPC"u8,
            Path = OptionalPath(call).Span,
            Received = OptionalUri(call, 9).Span,
        };
        if (texts.Uri.IsEmpty || texts.Length > BindingTexts.MaxLength - Locations.MaxRuidLength)
        {
            throw new RpcException(500, $"a binding needs a contact, and holds at most {BindingTexts.MaxLength} bytes");
        }

        Binding added = ReadNumbers(call);
        using AorEdit edit = FindTable(call.String(0)).Edit(texts.Aor, []);
        int index = edit.Bindings.IndexOfMatch(texts, 0, MatchingMode.Contact);
        texts.Ruid = index < 0
            ? usrloc.Locations.NewRuid(new byte[Locations.MaxRuidLength])
            : edit.Bindings[index].Ruid.Span;
        added.SetTexts(texts);
        edit.Bindings.Put(index, added, usrloc.PutsNewestFirst);
        return edit.TryCommit() ? RpcValue.None : throw new RpcException(500, "the user or the table is full");
    }

    /// <summary>Writes pending changes to the database. In memory there are none.</summary>
    [Rpc("ul.flush")]
    public static RpcValue Flush() => RpcValue.None;

    /// <summary>Counts rows of the database, so in memory it fails as Kamailio's does.</summary>
    [Rpc("ul.db_users", "ul.db_contacts", "ul.db_expired_contacts")]
    public static RpcValue CountRows(string table) =>
        throw new RpcException(500, $"`{table}` is not in a database: see the usrloc statistics");

    private static Text Optional(RpcCall call, int index)
    {
        string text = index < call.Count ? call.String(index) : "";
        if (text.AsSpan().ContainsAny('\r', '\n'))
        {
            throw new RpcException(500, $"argument {index + 1} of ul.add holds a line end");
        }

        return text is "." or "0" ? Text.Empty : Text.From(text);
    }

    private static Text OptionalUri(RpcCall call, int index)
    {
        Text uri = Optional(call, index);
        return uri.IsEmpty || (SipUri.TryParse(uri.Span, out _) && !uri.Span.ContainsAny("<>\""u8))
            ? uri
            : throw new RpcException(500, $"argument {index + 1} of ul.add, `{uri}`, is not a URI");
    }

    private static Text OptionalPath(RpcCall call)
    {
        Text path = Optional(call, 5);
        return path.IsEmpty || PathVector.TrySplit(path, out _, out _)
            ? path
            : throw new RpcException(500, $"argument 6 of ul.add, `{path}`, is not a Path");
    }

    private Binding ReadNumbers(RpcCall call)
    {
        if (!double.TryParse(call.String(4), CultureInfo.InvariantCulture, out double q))
        {
            throw new RpcException(500, "argument 5 of ul.add must be a q from 0 to 1, or -1 for none");
        }

        ListenSocket? socket = null;
        if (Optional(call, 10) is { IsEmpty: false } name)
        {
            bool isAddress = SocketAddress.TryParse(name, out SocketAddress address);
            socket = (isAddress ? call.Program.Sockets.Find(address) : null)
                ?? throw new RpcException(500, $"the server does not listen on `{name}`");
        }

        uint now = Binding.Now(server);
        return new Binding
        {
            ExpiresAt = call.Int(3) == 0 ? Binding.Permanent : Binding.After(now, call.Int(3)),
            HeardAt = now,
            Q = q < 0 ? QValue.Unspecified : new QValue((int)Math.Round(Math.Min(q, 1) * 1000)),
            CSeq = 1,
            Flags = (uint)call.Long(6),
            BranchFlags = (uint)call.Long(7),
            Methods = (uint)call.Long(8),
            ServerId = settings.ServerId,
            Socket = socket,
        };
    }

    private BindingReport Report() => new(Binding.Now(server), usrloc.NatMask);

    private LocationTable FindTable(string name) =>
        usrloc.Locations.Find(name) ?? throw new RpcException(500, $"there is no location table `{name}`");

    private byte[] Key(string aor)
    {
        ReadOnlySpan<byte> text = Text.From(aor).Span;
        int at = text.LastIndexOf((byte)'@');
        if (usrloc.UsesDomain && at < 0)
        {
            throw new RpcException(500, "Domain missing in AOR");
        }

        if (text.Length > AddressOfRecord.MaxLength || text.ContainsAny((byte)'\r', (byte)'\n'))
        {
            throw new RpcException(500, $"an AOR is one line of at most {AddressOfRecord.MaxLength} bytes");
        }

        int userLength = at < 0 ? text.Length : at;
        byte[] key = (usrloc.UsesDomain ? text : text[..userLength]).ToArray();
        AddressOfRecord.FoldCase(key, userLength, usrloc);
        return key;
    }
}
