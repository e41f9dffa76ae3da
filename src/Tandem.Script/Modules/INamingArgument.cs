namespace Tandem.Script.Modules;

/// <summary>
/// An argument that names a variable. Where a script leaves out the quotes around one, it is parsed from the
/// variable's spelling and not from its value.
/// </summary>
internal interface INamingArgument<T> : IArgument<T>
    where T : IArgument<T>;
