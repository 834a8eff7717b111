$schema: https://json-schema.org/draft/2020-12/schema
# A description completes the sentence "<key> must be ...".
description: a mapping
type: object
additionalProperties: false
required: [experiment, instances, algorithms, seeds, mirror, offline, mlflow_uri, other_versions]
properties:
  experiment:
    description: a name of ASCII letters, digits, '.', '_' and '-'
    type: string
    pattern: "^[A-Za-z0-9][A-Za-z0-9._-]{0,99}$"
  instances: &instances
    description: a list of at least one name, family or path
    type: array
    minItems: 1
    items:
      description: a name, a family, a path, or a mapping with a path
      type: [string, object]
      minLength: 1
      # Its other keys are reading options, which planning checks.
      required: [path]
      properties:
        path: &text { description: text, type: string, minLength: 1 }
        name: *text
        best_known: { description: a number from 0, type: number, minimum: 0 }
  algorithms:
    description: a list of at least one algorithm
    type: array
    minItems: 1
    items:
      description: a name, file.py:function, or a mapping with a name
      type: [string, object]
      additionalProperties: false
      required: [name]
      properties:
        name: *text
        label: *text
        command:
          description: a command line, or a list of its words
          type: [string, array]
          pattern: \S
          minItems: 1
        inputs: { description: a list of files or folders, type: array, items: *text }
        timeout: { description: a number of seconds, type: number, exclusiveMinimum: 0, maximum: 1000000 }
        warm_up: { description: true or false, type: boolean }
        parameters:
          description: a mapping from names to values
          type: object
          propertyNames: *text
          additionalProperties:
            description: a value, or a list of at least one to sweep over
            minItems: 1
  seeds: &seeds
    description: a list of different whole numbers, such as [1, 2, 3], or their number
    type: [array, integer]
    minimum: 1
    maximum: 100000
    minItems: 1
    uniqueItems: true
    items: { description: a whole number from 0, type: integer, minimum: 0 }
  budget:
    description: "{evaluations: N}, {seconds: S} or null"
    type: [object, "null"]
    minProperties: 1
    maxProperties: 1
    additionalProperties: false
    properties:
      evaluations: &amount
        description: a number, or a product such as 100 * jobs * machines
        type: [number, string]
      seconds: *amount
  objective:
    description: a name, a weighted sum, or a list in order of priority
    type: [string, object, array, "null"]
  front:
    description: a list of two to four objectives
    type: [string, array, "null"]
  made_up_power:
    description: a seed, which is a whole number from 0, or null
    type: [integer, "null"]
    minimum: 0
  control:
    description: an algorithm's label, none, or null
    type: [string, "null"]
  published:
    description: a list of files, or null
    type: [array, string, "null"]
    items: *text
  figures:
    description: a mapping, or null
    type: [object, "null"]
    additionalProperties: false
    properties:
      style:
        description: a style's name, a .mplstyle file, a mapping of settings, or a list of these
        type: [string, object, array]
        items: { description: "a name, a file or a mapping", type: [string, object] }
      palette:
        description: a palette's name, a list of colours, or a mapping from algorithms to colours
        type: [string, array, object]
        minItems: 1
        propertyNames: *text
      width: { description: a number of inches from 2 to 20, type: number, minimum: 2, maximum: 20 }
      algorithms:
        description: a list of algorithms, or a mapping from figures to such lists
        type: [array, object]
        minItems: 1
        items: *text
        additionalProperties:
          description: an algorithm, or a list of at least one
          type: [string, array]
          minItems: 1
          items: *text
      bar_labels:
        enum: [job, operation]
  tuning:
    description: a mapping with instances and parameters, or null
    type: [object, "null"]
    additionalProperties: false
    required: [instances, parameters]
    properties:
      algorithm: *text
      method: { enum: [optuna, L9, L16, L25] }
      trials: { description: a whole number from 1, type: integer, minimum: 1, maximum: 100000 }
      instances: *instances
      seeds: *seeds
      allow_overlap: &flag { description: true or false, type: boolean }
      parameters:
        description: a mapping from at least one name to its range
        type: object
        minProperties: 1
        propertyNames: *text
        additionalProperties:
          description: "a range such as {low: 10, high: 200}, or a list of at least two values"
          type: [object, array]
          minItems: 2
          additionalProperties: false
          required: [low, high]
          properties:
            low: &number { description: a number, type: number }
            high: *number
            step: *number
            log: *flag
  other_versions:
    enum: [keep, solve]
  mirror:
    description: a folder, or null
    type: [string, "null"]
  offline:
    enum: [stand-in, error]
  mlflow_uri:
    description: an MLflow tracking URI, or null
    type: [string, "null"]
