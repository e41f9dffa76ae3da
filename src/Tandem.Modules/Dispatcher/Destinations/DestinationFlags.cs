namespace Tandem.Modules.Dispatcher;

/// <summary>The flags of a line. The first four are also a destination's state as it changes.</summary>
[Flags]
internal enum DestinationFlags
{
    Active = 0,
    Inactive = 1,

    /// <summary>It has failed, but not yet often enough to be left out.</summary>
    Trying = 2,
    Disabled = 4,
    Probing = 8,
    NoLookUp = 16,
    NoProbes = 32,
    Down = Inactive | Disabled,
    States = Inactive | Trying | Disabled | Probing,
}
