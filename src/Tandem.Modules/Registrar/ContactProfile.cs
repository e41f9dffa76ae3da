using Tandem.Modules.Usrloc;

namespace Tandem.Modules.Registrar;

/// <summary>A copy of a user's bindings, which <c>$ulc(name=&gt;…)</c> reads.</summary>
internal sealed record ContactProfile(LocationTable Table, Binding[] Bindings)
{
    private static readonly Dictionary<string, Field> Fields = new()
    {
        ["aor"] = static (_, binding) => binding.Aor,
        ["domain"] = static (profile, _) => Text.From(profile.Table.Name),
        ["aorhash"] = static (profile, binding) => profile.Table.Hash(binding.Aor.Span),
        ["count"] = static (profile, _) => profile.Bindings.Length,
        ["addr"] = static (_, binding) => binding.Uri,
        ["path"] = static (_, binding) => binding.Path,
        ["received"] = static (_, binding) => binding.Received,
        ["expires"] = static (_, binding) => binding.ExpiresAt == Binding.Permanent ? 0 : binding.ExpiresAt,
        ["callid"] = static (_, binding) => binding.CallId,
        ["q"] = static (_, binding) => binding.Q.Thousandths,
        ["cseq"] = static (_, binding) => binding.CSeq,
        ["flags"] = static (_, binding) => binding.Flags,
        ["cflags"] = static (_, binding) => binding.BranchFlags,
        ["user_agent"] = static (_, binding) => binding.UserAgent,
        ["socket"] = static (_, binding) => OrNull(binding.SocketName),
        ["modified"] = static (_, binding) => binding.ModifiedAt,
        ["methods"] = static (_, binding) => binding.Methods,
        ["ruid"] = static (_, binding) => binding.Ruid,
        ["regid"] = static (_, binding) => binding.RegId,
        ["instance"] = static (_, binding) => OrNull(binding.Instance),
        ["server_id"] = static (_, binding) => binding.ServerId,
        ["conid"] = static (_, binding) => binding.ConnectionId == 0 ? Value.Null : binding.ConnectionId,
    };

    public delegate Value Field(ContactProfile profile, Binding binding);

    public static Parsed<Field> FindField(string name) => Fields.TryGetValue(name, out Field? field)
        ? field
        : new Refusal($"a binding has no `{name}`", $"it has {string.Join(", ", Fields.Keys)}");

    /// <summary>As in Kamailio, an index below 0 gives the first binding.</summary>
    public Value Read(Field field, int index) =>
        index < Bindings.Length ? field(this, Bindings[Math.Max(index, 0)]) : Value.Null;

    private static Value OrNull(Text text) => text.IsEmpty ? Value.Null : text;
}
