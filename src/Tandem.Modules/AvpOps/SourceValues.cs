namespace Tandem.Modules.AvpOps;

/// <summary>Enumerates what a <see cref="ValueSource"/> gives. Only an XAVP's values cost an allocation.</summary>
internal struct SourceValues
{
    private readonly IEnumerator<Value>? _xavps;
    private AvpStack _avps;
    private bool _hasSingle;

    public SourceValues(AvpStack avps) => _avps = avps;

    public SourceValues(IEnumerable<Value> xavps) => _xavps = xavps.GetEnumerator();

    public SourceValues(Value single) => (Current, _hasSingle) = (single, true);

    public Value Current { get; private set; }

    public readonly SourceValues GetEnumerator() => this;

    public bool MoveNext()
    {
        if (_hasSingle)
        {
            _hasSingle = false;
            return true;
        }

        if (!(_xavps?.MoveNext() ?? _avps.MoveNext()))
        {
            return false;
        }

        Current = _xavps?.Current ?? _avps.Current.Value;
        return true;
    }
}
