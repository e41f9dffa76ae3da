using System.Globalization;
using Tandem.Data;

namespace Tandem.Modules.Usrloc;

/// <summary>Makes bindings of the rows of a location table, whoever wrote them.</summary>
internal sealed class RowReader(RowLayout layout)
{
    private readonly Statement _columns = ColumnsOf(layout);

    // The order in which the columns are selected.
    private enum Column
    {
        Ruid,
        Contact,
        Expires,
        Modified,
        Q,
        CallId,
        CSeq,
        Flags,
        BranchFlags,
        UserAgent,
        Received,
        Path,
        Socket,
        Methods,
        Instance,
        RegId,
        ServerId,
        ConnectionId,
        User,
        Domain,
    }

    /// <summary>Adds a row of <see cref="SelectAttributes"/> to the fields of its ruid.</summary>
    public static void ReadAttribute(Row row, Dictionary<Text, XavpList> attributes)
    {
        Text ruid = row.Keep(0);
        if (!attributes.TryGetValue(ruid, out XavpList? fields))
        {
            fields = attributes[ruid] = new XavpList();
        }

        // A script may have stored any part of a message.
        var text = new Text(row.Bytes(3).ToArray(), Origin.Message);
        bool isNumber = row.Bytes(2) is [(byte)'1'];
        if (row.String(1) is { Length: > 0 } name && fields.Items.Count < AttributeSet.MaxValues)
        {
            fields.Push(name, isNumber ? ((Value)text).Number : text);
        }
    }

    public Statement Select(string table, Statement condition) =>
        $"select {_columns} from {new SqlName(table)} where {condition}";

    public Statement SelectAttributes(string table, Statement condition) =>
        $"select {layout.Ruid}, aname, atype, avalue from {RowLayout.AttributesOf(table)} where {condition}";

    /// <summary>Null for a row that is bad, which is reported, or that <c>skip_remote_socket</c> passes over.</summary>
    public Binding? Read(string table, Row row, Action<string> onBadRow)
    {
        try
        {
            return Read(row);
        }
        catch (RowException fault)
        {
            onBadRow($"table {table}: {TableReader.Describe(row)}: {fault.Message}");
            return null;
        }
    }

    private static Statement ColumnsOf(RowLayout layout)
    {
        ColumnNames names = layout.Columns;
        Statement times = $"{layout.SelectTime(names.Expires)}, {layout.SelectTime(ColumnNames.Modified)}";
        Statement rest = SqlName.List(
        [
            names.Q, names.CallId, names.CSeq, names.Flags, names.BranchFlags, names.UserAgent, names.Received,
            names.Path, names.Socket, names.Methods, names.Instance, names.RegId, names.ServerId, names.ConnectionId,
            .. layout.AorColumns,
        ]);
        return $"{SqlName.List([names.Ruid, names.Contact])}, {times}, {rest}";
    }

    // These go back into messages.
    private static Text Line(Row row, Column column)
    {
        var text = new Text(row.Bytes((int)column).ToArray(), Origin.Message);
        return HeaderGuard.IsSafe(text) ? text : throw new RowException($"{row.NameOf((int)column)} holds a line end");
    }

    private static uint Bits(Row row, Column column, uint missing = 0) => (uint)(row.Integer((int)column) ?? missing);

    private static long? Time(Row row, Column column)
    {
        if (row.IsNull((int)column))
        {
            return null;
        }

        return row.TryGetTime((int)column, out DateTimeOffset time) ? time.ToUnixTimeSeconds()
            : row.TryGetInteger((int)column, out long seconds) ? seconds
            : null;
    }

    private static uint ReadExpiry(Row row) => Time(row, Column.Expires) switch
    {
        null => throw new RowException($"{row.NameOf((int)Column.Expires)} is no time"),
        0 => Binding.Permanent,
        { } time => (uint)Math.Clamp(time, 1, Binding.Permanent - 1),
    };

    private static QValue ReadQ(Row row) =>
        double.TryParse(row.Bytes((int)Column.Q), CultureInfo.InvariantCulture, out double q) && q >= 0
            ? new QValue((int)Math.Round(Math.Min(q, 1) * 1000))
            : QValue.Unspecified;

    private Binding? Read(Row row)
    {
        Binding binding = ReadNumbers(row);

        // The table that a replay reads may hold what the captured requests have yet to write.
        Server server = layout.Program.Server;
        if (server.Options.Hindsight is not null && binding.ModifiedAt > Binding.Now(server))
        {
            return null;
        }

        if (Line(row, Column.Socket) is { IsEmpty: false } name)
        {
            bool isAddress = SocketAddress.TryParse(name, out SocketAddress address);
            binding.Socket = isAddress
                ? layout.Program.Sockets.Find(address)
                : throw new RowException("its socket is bad");
            binding.ShowsAdvertised = binding.Socket is { } own && own.Description != name;
            if (binding.Socket is null && layout.Settings.SkipsRemoteSockets)
            {
                return null;
            }
        }

        var texts = new BindingTexts
        {
            Aor = ReadAor(row),
            Ruid = Line(row, Column.Ruid).Span,
            Uri = Line(row, Column.Contact).Span,
            CallId = Line(row, Column.CallId).Span,
            UserAgent = Line(row, Column.UserAgent).Span,
            Received = Line(row, Column.Received).Span,
            Path = Line(row, Column.Path).Span,
            Instance = Line(row, Column.Instance).Span,
        };
        if (texts.Ruid.IsEmpty || texts.Uri.IsEmpty || texts.Length > BindingTexts.MaxLength)
        {
            throw new RowException($"a binding needs a ruid and a contact, within {BindingTexts.MaxLength} bytes");
        }

        binding.SetTexts(texts);
        return binding;
    }

    private Binding ReadNumbers(Row row)
    {
        // A connection ends with its process. In mode 3 the row may be this process's own.
        bool isUncached = layout.Settings.Mode == DatabaseMode.DatabaseOnly;
        return new Binding
        {
            ExpiresAt = ReadExpiry(row),
            ModifiedAt = Binding.After(0, Time(row, Column.Modified) ?? 0),
            HeardAt = Binding.Now(layout.Program.Server),
            Q = ReadQ(row),
            CSeq = Bits(row, Column.CSeq),
            Flags = Bits(row, Column.Flags),
            BranchFlags = Bits(row, Column.BranchFlags),
            Methods = Bits(row, Column.Methods, Binding.AllMethods),
            RegId = Bits(row, Column.RegId),
            ServerId = (int)Bits(row, Column.ServerId),
            ConnectionId = isUncached ? Math.Max(0, (int)Bits(row, Column.ConnectionId)) : 0,
            IsFromRow = true,
        };
    }

    private ReadOnlySpan<byte> ReadAor(Row row)
    {
        Text user = Line(row, Column.User);
        if (!layout.Usrloc.UsesDomain)
        {
            return user.Span;
        }

        Text domain = Line(row, Column.Domain);
        if (domain.IsEmpty)
        {
            throw new RowException("it has no domain, which use_domain needs");
        }

        return user.IsEmpty ? domain.Span : (byte[])[.. user.Span, (byte)'@', .. domain.Span];
    }
}
