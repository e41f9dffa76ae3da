using System.Globalization;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Usrloc;

/// <summary>The <c>ul.*</c> management commands.</summary>
[Module("usrloc")]
internal sealed class UsrlocCommands(
    UsrlocModule usrloc, BindingStore store, StorageSettings storage, Server server, CoreSettings settings)
{
    /// <summary>The most bindings that <c>ul.dump</c> lists in full; it lists ten times as many briefly.</summary>
    public const int MaxDumped = 100_000;

    private const string DatabaseFault = "the database failed: see the log";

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
            tables.Add(new RpcStruct { { "Domain", await Report(table).DescribeAsync(isBrief) } });
        }

        return new RpcStruct { { "Domains", tables } };
    }

    /// <summary>Lists the live bindings of an address of record.</summary>
    [Rpc("ul.lookup")]
    public async ValueTask<RpcValue> LookupAsync(RpcCall call, string table, string aor)
    {
        List<Binding> bindings = [];
        LocationTable found = FindTable(table);
        if (!await store.ReadAsync(call.Worker, found, Key(aor).Span, bindings))
        {
            throw new RpcException(500, DatabaseFault);
        }

        if (bindings.Count == 0)
        {
            throw new RpcException(500, "AOR not found in location table");
        }

        uint now = Binding.Now(server);
        bindings.RemoveAll(binding => !binding.IsLive(now));
        return bindings.Count == 0
            ? throw new RpcException(500, "AOR has no contacts")
            : new RpcStruct { { "AoR", bindings[0].Aor }, { "Contacts", Report(found).Describe(bindings) } };
    }

    /// <summary>Removes every binding of an address of record.</summary>
    [Rpc("ul.rm")]
    public ValueTask<RpcValue> RemoveAsync(RpcCall call, string table, string aor) =>
        EditAsync(call, table, Key(aor), bindings => bindings.Clear());

    /// <summary>Removes the binding with a contact URI.</summary>
    [Rpc("ul.rm_contact")]
    public ValueTask<RpcValue> RemoveContactAsync(RpcCall call, string table, string aor, string contact) =>
        EditAsync(call, table, Key(aor), bindings =>
        {
            int index = bindings.FindIndex(binding => binding.Uri == Text.From(contact));
            if (index < 0)
            {
                throw new RpcException(404, bindings.Count == 0 ? "AOR not found" : "Contact not found");
            }

            bindings.RemoveAt(index);
        });

    /// <summary>
    /// Adds or replaces a binding: table, address of record, contact, expires (0 for ever), q, path, flags, branch
    /// flags, methods, and optionally received and socket. <c>.</c> or <c>0</c> leaves a text out.
    /// </summary>
    [Rpc("ul.add")]
    public ValueTask<RpcValue> AddAsync(RpcCall call)
    {
        if (call.Count < 9)
        {
            throw new RpcException(500, "ul.add needs table, aor, contact, expires, q, path, flags, cflags, methods");
        }

        Text aor = Key(call.String(1));
        Binding added = ReadNumbers(call);
        return EditAsync(call, call.String(0), aor, bindings =>
        {
            BindingTexts texts = ReadTexts(call, aor);
            int index = bindings.IndexOfMatch(texts, 0, MatchingMode.Contact);
            texts.Ruid = index < 0
                ? usrloc.Locations.NewRuid(new byte[Locations.MaxRuidLength])
                : bindings[index].Ruid.Span;
            added.SetTexts(texts);
            bindings.Put(index, added, usrloc.PutsNewestFirst);
        });
    }

    private static BindingTexts ReadTexts(RpcCall call, Text aor)
    {
        var texts = new BindingTexts
        {
            Aor = aor.Span,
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

        return texts;
    }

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
            Flags = (uint)call.Long(6) & (store.IsUncached ? ~Binding.MemoryOnlyFlag : uint.MaxValue),
            BranchFlags = (uint)call.Long(7),
            Methods = (uint)call.Long(8),
            ServerId = settings.ServerId,
            Socket = socket,
        };
    }

    private async ValueTask<RpcValue> EditAsync(RpcCall call, string table, Text aor, Action<List<Binding>> change)
    {
        List<Binding> bindings = [];
        bool Change()
        {
            change(bindings);
            return true;
        }

        return await store.EditAsync(call.Worker, FindTable(table), aor, bindings, Change) switch
        {
            EditOutcome.Stored => RpcValue.None,
            EditOutcome.Full => throw new RpcException(500, "the user or the table is full"),
            _ => throw new RpcException(500, DatabaseFault),
        };
    }

    private BindingReport Report(LocationTable table) => new(table, storage.Mode, Binding.Now(server), usrloc.NatMask);

    private LocationTable FindTable(string name) =>
        usrloc.Locations.Find(name) ?? throw new RpcException(500, $"there is no location table `{name}`");

    private Text Key(string aor)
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
        return new Text(key);
    }
}
