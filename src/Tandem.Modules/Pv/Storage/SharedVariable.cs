using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.Pv;

/// <summary>One <c>$shv</c>. Every worker and every program of a server uses the same instance.</summary>
internal sealed class SharedVariable : Variable
{
    private readonly StoredValue _stored = new();
    private readonly Lock _lock = new();

    /// <summary>What <c>shvset</c> last gave it.</summary>
    public Value Initial { get; set; }

    public override bool CanSet => true;

    protected override Value Get(Machine machine) => Read(machine.Arena);

    public override bool Set(Machine machine, Value value)
    {
        Write(value);
        return true;
    }

    public Value Read(Arena arena)
    {
        lock (_lock)
        {
            return _stored.Read(arena) is { IsNull: false } value ? value : 0;
        }
    }

    public void Write(Value value)
    {
        lock (_lock)
        {
            _stored.Write(value);
        }
    }
}
