namespace Tandem.Modules.Usrloc;

/// <summary>
/// The bindings of one address of record, as a <see cref="Shard"/> keeps them. There is at least one.
/// </summary>
internal sealed class AorRecord(uint hash)
{
    // Most users have one phone, which then needs no array.
    private Binding _first;
    private Binding[] _rest = [];

    public uint Hash => hash;

    /// <summary>The next record in its bucket.</summary>
    public AorRecord? Next { get; set; }

    /// <summary>No binding expires before this. It is the <see cref="ExpiryQueue"/>'s, as is the place.</summary>
    public uint DueAt { get; set; }

    public int QueuePlace { get; set; } = -1;

    public Text Aor => _first.Aor;

    public int Count => 1 + _rest.Length;

    public uint FirstExpiry
    {
        get
        {
            uint first = _first.ExpiresAt;
            foreach (ref readonly Binding binding in _rest.AsSpan())
            {
                first = Math.Min(first, binding.ExpiresAt);
            }

            return first;
        }
    }

    public void AppendTo(List<Binding> bindings)
    {
        bindings.Add(_first);
        bindings.AddRange(_rest.AsSpan());
    }

    public void Store(ReadOnlySpan<Binding> bindings)
    {
        _first = bindings[0];
        if (_rest.Length == bindings.Length - 1)
        {
            bindings[1..].CopyTo(_rest);
        }
        else
        {
            _rest = bindings[1..].ToArray();
        }
    }
}
